# A stop on split grip or in a gust, while a foot sinks on to the brake.
duration: 50
seed: [0, 999]
road: {lanes: 1, shoulder: [0, 1], radius: {one_of: [null, [-2500, -900], [900, 2500]]}}
ego: {speed_kmh: [60, 130]}
driver:
  - {at: 0.1, press: {button: stop, duration: 2.2}}
  - {at: 2.1, unresponsive: true}
  - one_of: [null, {at: [3, 9], slump: {brake: [0.1, 0.4]}}]
disturbances:
  - one_of:
      - {at: 0, grip: {left: 0.95, right: [0.1, 0.5]}}
      - {at: [3, 10], duration: [1, 4], gust: {side: {one_of: [left, right]}, speed: [10, 20]}}
