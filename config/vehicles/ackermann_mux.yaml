# For f1tenth_stack: ros2 launch f1tenth_stack bringup_launch.py mux_config:=THIS_FILE
# There is no input for /drive on purpose: when the joystick drops out, nothing may take over and drive on.
ackermann_mux:
  ros__parameters:
    topics:
      lanewarden:
        topic: /lanewarden/drive
        timeout: 0.1  # the joystick has the car back this long after an intervention, or after the adapter dies
        priority: 200
      joystick:
        topic: teleop
        timeout: 0.2
        priority: 100
