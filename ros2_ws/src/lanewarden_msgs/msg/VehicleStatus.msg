# Modes and other systems. A vehicle that does not send this counts as running, with none of them on.
std_msgs/Header header
bool powertrain_on true
bool trailer
bool towed
bool off_road
bool esc_off
bool esc_active
bool aebs_active
bool other_steering  # another function, such as ACSF, is steering
