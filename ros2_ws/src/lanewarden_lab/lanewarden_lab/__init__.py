"""What runs off the car: the simulator, replay, reports and the command line."""
