"""What runs on the car. Nothing in this package imports ROS or reads a clock."""

__version__ = "0.1.0"
