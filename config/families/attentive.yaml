# An attentive driver with a light hand, on a rough road, with ghosts in the object list. Nothing may brake.
duration: 30
seed: [0, 999]
road:
  radius: {one_of: [null, [-2000, -700], [700, 2000]]}
  roughness: [0, 0.1]
  kicks: {torque: [0.4, 1.5], interval: [1, 6]}
ego: {lane: 1, speed_kmh: [60, 130], hand_torque_factor: [0.3, 0.7]}
driver:
  - {at: 1, wander: {spread: [0.2, 0.3], favours: [-0.2, 0.2]}}
  - {at: [5, 15], change_lane: {side: left, lateral_speed: [0.5, 1.2], gap: 0.4}}
sensors:
  objects: {ghosts: [0, 10], ghost_time: [0.05, 0.35]}
traffic:
  - {lane: 1, gap: [80, 200], speed_kmh: [60, 130]}
