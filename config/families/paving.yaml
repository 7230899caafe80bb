# A stop towards a shoulder or a lane that ends, with or without a map.
duration: 60
seed: [0, 999]
road:
  one_of:
    - {shoulder_ends: [100, 600], shoulder_taper: [0, 100]}
    - {slip_lanes: [{begins: [0, 200], ends: [330, 520]}]}
    - {slow_lane_ends: [250, 700]}
ego: {lane: [1, 2], speed_kmh: [50, 130]}
driver:
  - {at: 0.1, press: {button: stop, duration: 2.2}}
  - {at: 2.1, unresponsive: true}
faults:
  - one_of: [null, {at: 0, road: lost}]
