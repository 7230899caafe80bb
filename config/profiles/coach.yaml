# A 12 m coach (M3) with a vibrating driver's seat.
format_version: 1
vehicle:
  category: M3
  wheelbase: 6.1
  width: 2.5
  front_overhang: 2.7
  rear_overhang: 3.2
  mass: 13500
  payload: 4500
  steering_ratio: 20
  max_steering_angle: 0.8
  steering_delay: 0.2
  understeer_gradient: 0.005
lane_keep:
  disturbance_accel: 0.3
  haptic: seat
  haptic_replaces_sound: true
