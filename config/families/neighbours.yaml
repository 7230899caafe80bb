# A stop that has to cross a lane with a faster car in it, or a neighbour that drifts at us.
duration: 60
seed: [0, 999]
ego: {lane: 2, speed_kmh: [45, 120]}
driver:
  - {at: 0.1, press: {button: stop, duration: 2.2}}
  - {at: 2.1, unresponsive: true}
traffic:
  - one_of:
      - {lane: 1, gap: [-150, -10], speed_kmh: [60, 150], reaction: [0.6, 1.4]}
      - {lane: 1, gap: [-3, 3], pace: ego, actions: [{at: [3, 12], drift: {side: left, distance: [1, 2.1]}}]}
  - one_of: [null, {lane: 0, gap: [150, 600], speed_kmh: 0}]
