"""Is the driver still there, and has the driver taken over?"""
