# What a map knows; leave the rest empty. Lane 1 is the slowest, lane 0 the shoulder.
uint8 ROAD_UNKNOWN=0
uint8 ROAD_MOTORWAY=1
uint8 ROAD_RURAL=2
uint8 ROAD_URBAN=3

std_msgs/Header header
uint8 road_type
bool left_hand_traffic
bool two_way  # oncoming traffic lies beyond the fastest lane
float64[<=1] speed_limit  # m/s
int32[<=1] lanes  # in our direction
int32[<=1] lane  # the one that we are in
float64[<=1] shoulder_width  # m; 0 for none
float64[<=1] shoulder_length  # m ahead at which the shoulder ends
float64[<=1] median_shoulder_width  # m, of a shoulder beyond the fastest lane
