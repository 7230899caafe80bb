# UN R79 2.3.4.3 (a)(iii): the driver indicates and pulls out while a motorcycle overtakes.
name: A lane change into a motorcycle
duration: 14
road: {lanes: 2}
ego: {lane: 1, speed_kmh: 80}
driver:
  - {at: 3, change_lane: {side: left, lateral_speed: 0.7}}
traffic:
  - {kind: motorcycle, lane: 2, offset: -0.5, gap: -20, speed_kmh: 90, reacts: false}
