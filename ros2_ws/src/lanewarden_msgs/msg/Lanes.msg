# The lane at the moment of the picture. A line that is not known well enough is left empty.
uint8 HEALTH_OK=0
uint8 HEALTH_BLIND=1
uint8 HEALTH_FROZEN=2
uint8 HEALTH_MISALIGNED=3
uint8 HEALTH_BAD_CALIBRATION=4

std_msgs/Header header
LaneLine[<=1] left
LaneLine[<=1] right
LaneLine[<=1] far_left
LaneLine[<=1] far_right
float64[<=1] shoulder_left  # paved width beyond the ego line; 0 for none, empty for not seen
float64[<=1] shoulder_right
Mount mount  # as estimated for this picture
bool guessed  # metres come from a guess, not from a calibration
uint8 health
string reason
float64[<=1] field_of_view  # across the picture, as calibrated, given or estimated
float64 sag  # the road's vertical curvature ahead, 1/m; a dip is positive
float64[<=1] seen_yaw_rate  # as the pictures show it, where the vehicle reports none
SeenVehicle[] vehicles  # where a vehicle detector is configured
