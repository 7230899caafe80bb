# UN R79 Annex 8 3.6.2.2: a vehicle stays beside us in the target lane.
name: RMF, scenario B
duration: 45
road: {lanes: 2}
ego: {lane: 2, speed_kmh: 100}
driver:
  - {at: 2, unresponsive: true}
traffic:
  - {lane: 1, gap: 0, pace: ego}
