# UN R79 2.3.4.3 (a)(ii): a drift towards a lorry that comes the other way.
name: A drift towards oncoming traffic
duration: 12
road: {lanes: 1, two_way: true, type: rural, shoulder: 0, limit_kmh: 100, markings: {offside: dashed}}
ego: {lane: 1, speed_kmh: 70}
driver:
  - {at: 3, drift: {side: left, lateral_speed: 0.5, hands_off: 6}}
traffic:
  - {kind: lorry, lane: 2, gap: 310, speed_kmh: 70}
