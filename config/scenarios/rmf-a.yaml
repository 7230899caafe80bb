# UN R79 Annex 8 3.6.2.1: the vehicle in the target lane does not prevent the change.
name: RMF, scenario A
duration: 50
road: {lanes: 2}
ego: {lane: 2, speed_kmh: 100}
driver:
  - {at: 2, unresponsive: true}
traffic:
  - {lane: 1, gap: -60, speed_kmh: 100}
