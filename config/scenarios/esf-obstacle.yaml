# UN R79 2.3.4.3 (b): a broken-down car stands half on the shoulder, and the driver does not brake.
name: Round a broken-down car
duration: 12
road: {lanes: 2}
ego: {lane: 1, speed_kmh: 90}
driver:
  - {at: 0, pedal: {duration: 12}}
traffic:
  - {lane: 1, offset: -1.6, gap: 130, speed_kmh: 0}
