# The demo on a 1:10 track: a drift is corrected, then the driver lets go for good, and the car stops on the shoulder.
name: A model car, from a drift to the shoulder
duration: 50
seed: 1
road: {lanes: 2, line_width: 0.02, shoulder: 0.3, bends: [{s: 30, radius: 25}]}
ego: {lane: 2, speed_kmh: 7.2}
driver:
  - {at: 3, drift: {side: left, lateral_speed: 0.05, hands_off: 4}}
  - {at: 11, unresponsive: true}
traffic:
  - {lane: 1, gap: -21, speed_kmh: 10}
