# An F1TENTH car: lanewarden up --profile scale10 --config f1tenth.yaml
# Copy this file, and measure the sizes and the camera on your own car.
format_version: 1
vehicle:
  wheelbase: 0.26
  width: 0.19
  yaw_rate: steering  # the stock odometry works it out from the servo's command
  max_steering_angle: 0.26  # the stock servo limits give +0.313 and -0.263 rad
camera:
  position: [0.17, 0.0, 0.14]
  pitch_deg: 10
road:
  lane_width: 0.35
rmf:
  change_lanes: false  # the stock scanner is blind behind
adapter:
  type: ackermann
  ackermann: {lane_keep_button: 0, stop_button: 1, left_button: 2, right_button: 3}
  # objects: [{type: scan, topic: /scan}]
