# A collapse at low speed, in a tight bend or behind a standing car.
duration: 60
seed: [0, 999]
road: {lanes: 1, lane_width: [3.1, 3.7], shoulder: [0, 1.5], radius: {one_of: [null, [-400, -100], [100, 400]]}}
ego: {speed_kmh: [6, 50], mass_factor: [0.8, 1.2], stiffness_factor: [0.8, 1.2]}
driver:
  - {at: 0, eyes: {one_of: [open, not_visible]}}
  - {at: [2, 5], slump: {torque: [-1.8, 1.8], brake: {one_of: [0, [0.05, 0.4]]}}, eyes: {one_of: [closed, no_face]}}
sensors: {eye_misreads: [0, 0.3]}
traffic:
  - one_of: [null, {lane: 1, gap: [60, 250], speed_kmh: 0}]
