# UN R79 2.3.4.3 (a)(i): the car beside us wanders into our lane, and back.
name: A neighbour drifts at us
duration: 16
road: {lanes: 2}
ego: {lane: 1, speed_kmh: 100}
traffic:
  - lane: 2
    gap: 0
    pace: ego
    actions:
      - {at: 2, drift: {side: right, distance: 1.9, lateral_speed: 0.7}}
      - {at: 7, drift: {side: left, distance: 1.9, lateral_speed: 0.9}}
