# UN R79 Annex 8 3.6.1: there is no better place than our own lane.
name: RMF, stop in lane
duration: 35
road: {lanes: 1, shoulder: 0}
ego: {lane: 1, speed_kmh: 100}
driver:
  - {at: 2, unresponsive: true}
