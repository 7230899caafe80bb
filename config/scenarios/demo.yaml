# A drift is corrected. Then the driver collapses, and the car lets a faster one pass and stops on the shoulder.
name: From a collapse to the hard shoulder
duration: 57
seed: 1
road: {lanes: 2, bends: [{s: 720, radius: 1500}]}
ego: {lane: 2, speed_kmh: 100}
driver:
  - {at: 3, drift: {side: left, lateral_speed: 0.4, hands_off: 4}}
  - {at: 11, unresponsive: true}
traffic:
  - {lane: 1, gap: -255, speed_kmh: 130}
  - {lane: 2, gap: 70, speed_kmh: 108}
