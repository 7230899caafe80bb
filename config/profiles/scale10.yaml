# A 1:10 car on a track with 0.35 m lanes. The lane width sets the scale of every threshold.
# See docs/guides/model-car.md.
format_version: 1
vehicle:
  wheelbase: 0.26
  width: 0.19
  front_overhang: 0.08
  rear_overhang: 0.08
  mass: 3
  payload: 0.5
  steering_ratio: 1
  max_steering_angle: 0.36
  steering_delay: 0.06
road:
  lane_width: 0.35
  limit_kmh: 11
lane_keep:
  min_speed_kmh: 1.5
  max_speed_kmh: 18
  speed_hysteresis_kmh: 0.5
  haptic: none
  side_force: false  # both need a gyro, and such a car works its yaw rate out from the servo's command
  split_grip: false
esf:
  min_speed_kmh: 1.5
driver:
  min_speed_kmh: 0.5
rmf:
  front_range: 18
  side_range: 1
  rear_range: 15
  max_distance: 200
perception:
  tightest_radius: 1.0
