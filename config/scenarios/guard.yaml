# The driver slumps on wheel and accelerator before a bend, with a slower lorry ahead.
name: The guard, then the stop
duration: 50
road: {lanes: 2, bends: [{s: 150, radius: 600}, {s: 420, radius: null}]}
ego: {lane: 1, speed_kmh: 100}
driver:
  - {at: 3, slump: {torque: 1.2, accelerator: 0.4}}
traffic:
  - {kind: lorry, lane: 1, gap: 130, speed_kmh: 65}
