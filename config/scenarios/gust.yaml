# UN R79 2.3.4.2 (b): side wind of 20 m/s, as at the end of a noise barrier.
name: A gust of side wind
duration: 12
road: {lanes: 2}
ego: {lane: 1, speed_kmh: 120}
disturbances:
  - {at: 4, duration: 2, gust: {side: left, speed: 20}}
