# Reads a Toyota RAV4 of 2017. In a clone of commaai/opendbc, run `python opendbc/dbc/generator/generator.py`,
# and put opendbc/dbc/toyota_new_mc_pt_generated.dbc beside your copy of this file.
# It has no outputs, so it never sends: it is for shadow mode, and an example of a signal map.
format_version: 1
vehicle:
  wheelbase: 2.65
  steering_ratio: 16.9
adapter:
  type: can
  can:
    channel: can0
    dbc: toyota_new_mc_pt_generated.dbc
    checksum: toyota
    inputs:
      - quantity: speed  # the mean of four wheels, from km/h
        signals: [WHEEL_SPEEDS.WHEEL_SPEED_FL, WHEEL_SPEEDS.WHEEL_SPEED_FR, WHEEL_SPEEDS.WHEEL_SPEED_RL, WHEEL_SPEEDS.WHEEL_SPEED_RR]
        scale: 0.069444444
      - quantity: steering_wheel_angle  # a coarse and a fine part, from degrees
        signals: [STEER_ANGLE_SENSOR.STEER_ANGLE, STEER_ANGLE_SENSOR.STEER_FRACTION]
        scale: 0.017453293
      # The offset takes out the bias of one car's gyro. Read your own at standstill.
      - {quantity: yaw_rate, signals: [KINEMATICS.YAW_RATE], scale: 0.017453293, offset: 0.007}
      # The DBC gives no unit for the torque. 0.01 Nm a count is an assumption.
      - {quantity: steering_torque, signals: [STEER_TORQUE_SENSOR.STEER_TORQUE_DRIVER], scale: 0.01}
      - {quantity: indicator, signals: [BLINKERS_STATE.TURN_SIGNALS], values: {1: 1, 2: 2, 3: 0}}
