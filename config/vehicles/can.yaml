# A car whose gateway speaks lanewarden.dbc: lanewarden up --config can.yaml
# For a DBC of your own, see can-toyota.yaml.
format_version: 1
vehicle:
  wheelbase: 2.7
  width: 1.8
  front_overhang: 0.9
  rear_overhang: 1.0
  steering_ratio: 15.5
camera:
  position: [1.8, 0.0, 1.3]
  pitch_deg: 3
adapter:
  type: can
  can: {interface: socketcan, channel: can0}
