# Send it empty when nothing is seen: silence means that the sensors are lost.
std_msgs/Header header
TrackedObject[] objects
