# UN R79 Annex 8 3.3.6.1: from the fastest lane, with no critical situation. Run it with `rmf: {rule: esf-c}`.
name: ESF type (c), clear road
duration: 55
road: {lanes: 3}
ego: {lane: 3, speed_kmh: 110}
driver:
  - {at: 2, unresponsive: true}
