# UN R79 Annex 8 3.3.6.2: from the fastest lane, with the next lane taken. Run it with `rmf: {rule: esf-c}`.
name: ESF type (c), critical situation
duration: 48
road: {lanes: 3}
ego: {lane: 3, speed_kmh: 110}
driver:
  - {at: 2, unresponsive: true}
traffic:
  - {lane: 2, gap: 0, pace: ego}
