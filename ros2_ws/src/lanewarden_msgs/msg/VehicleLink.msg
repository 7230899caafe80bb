# What the adapter says of its link to the vehicle.
std_msgs/Header header
bool armed  # false in shadow mode: no command reaches the vehicle
bool fault  # the vehicle is silent, or refuses commands
string reason
