# A collapse during a signalled lane change.
duration: 50
seed: [0, 999]
road: {lanes: 2, shoulder: [0, 3]}
ego: {lane: 1, speed_kmh: [50, 130]}
driver:
  - {at: 1, change_lane: {side: left, lateral_speed: [0.5, 1.2]}}
  - {at: [1.5, 8], slump: {torque: {one_of: [0, [-1.8, 1.8]]}}}
