"""Where the car is in its lane, and how to steer it along a path. Every steering function builds on this."""
