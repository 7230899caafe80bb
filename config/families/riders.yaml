# A stop that has to cross a line on which a motorcycle comes up, whose rider may not be looking.
duration: 60
seed: [0, 999]
ego: {lane: 2, speed_kmh: [45, 100]}
driver:
  - {at: 0.1, press: {button: stop, duration: 2.2}}
  - {at: 2.1, unresponsive: true}
traffic:
  - kind: motorcycle
    lane: 1
    offset: [1.7, 1.85]
    gap: [-90, -10]
    speed_kmh: [60, 130]
    filters: true
    reacts: {one_of: [true, false]}
