"""ROS 2 nodes round the classes of `lanewarden`. Only `nodes` and `transport` import rclpy."""
