# A collapse or a fit on a country road with oncoming traffic, at times while pulling out, with or without a map.
duration: 50
seed: [0, 999]
road:
  lanes: 1
  two_way: true
  type: rural
  lane_width: [3.2, 3.7]
  shoulder: [0, 2]
  markings: {offside: {one_of: [dashed, solid]}}
  bends:
    - {s: [60, 400], radius: {one_of: [null, [-900, -350], [350, 900]]}}
ego: {speed_kmh: [40, 90]}
driver:
  - one_of: [null, {at: [1, 4], change_lane: {side: left, gap: 1}}]
  - one_of:
      - {at: [3, 5], slump: {torque: [-1.8, 1.8], accelerator: {one_of: [0, [0.1, 0.6]]}}}
      - {at: [3, 5], convulse: {torque: [1, 3], frequency: [2, 6], duration: [5, 40]}}
faults:
  - one_of: [null, {at: 0, road: lost}]
traffic:
  - {lane: 2, gap: [250, 700], speed_kmh: [60, 100]}
