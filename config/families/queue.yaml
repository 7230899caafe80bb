# A collapse behind a slower or standing vehicle, with another one close behind, and a flawed object list.
duration: 60
seed: [0, 999]
road: {radius: {one_of: [null, [-2500, -800], [800, 2500]]}}
ego: {lane: [1, 2], speed_kmh: [60, 130]}
driver:
  - one_of:
      - {at: [2, 5], unresponsive: true}
      - {at: [2, 5], slump: {torque: [-1.8, 1.8], accelerator: {one_of: [0, [0.1, 0.6]]}}}
sensors:
  objects: {ghosts: [0, 10], ghost_time: [0.05, 1], dropouts: [0, 6]}
traffic:
  - {kind: {one_of: [car, lorry, motorcycle]}, lane: [1, 2], gap: [250, 700], speed_kmh: {one_of: [0, [10, 80]]}}
  - {lane: [1, 2], gap: [-90, -35], reaction: [0.6, 1.4]}
