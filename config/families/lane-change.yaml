# A collapse during a signalled lane change, on a straight or where a bend begins or ends.
duration: 50
seed: [0, 999]
road:
  lanes: [2, 3]
  shoulder: [0, 3]
  roughness: [0, 0.08]
  radius: {one_of: [null, [-2000, -750], [750, 2000]]}
  bends:
    - {s: [50, 250], radius: {one_of: [null, [-2000, -750], [750, 2000]]}}
ego: {lane: [1, 2], speed_kmh: [50, 130]}
driver:
  - {at: 1, change_lane: {side: {one_of: [left, left, right]}, lateral_speed: [0.5, 1.2], gap: 1}}
  - {at: [1.5, 8], slump: {torque: {one_of: [0, [-1.8, 1.8]]}}}
