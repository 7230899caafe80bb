# A collapse before or in a bend that begins, at motorway speeds. The body may fall on the stalk.
duration: 60
seed: [0, 999]
road:
  lanes: [2, 3]
  shoulder: [0, 3]
  crossfall: [-0.025, 0.025]
  bends:
    - {s: [60, 500], radius: {one_of: [[-1500, -450], [450, 1500]]}}
ego: {lane: {one_of: [1, 1, 2]}, speed_kmh: [70, 130], mass_factor: [0.8, 1.2], stiffness_factor: [0.8, 1.2]}
driver:
  - one_of:
      - {at: [2, 5], unresponsive: true}
      - {at: [2, 5], slump: {torque: [-1.8, 1.8], accelerator: {one_of: [0, [0.1, 0.6]]}}}
      - {at: [2, 5], slump: {torque: [-1.8, 1.8]}, indicate: {side: {one_of: [left, right]}, duration: 60}}
