# Leave a field empty where the vehicle has no such sensor.
uint8 SIDE_NONE=0
uint8 SIDE_LEFT=1
uint8 SIDE_RIGHT=2

std_msgs/Header header
float64[<=1] steering_torque  # Nm at the wheel, left positive
bool[<=1] hands_on  # from a touch sensor
float64[<=1] accelerator  # 0 to 1
float64[<=1] brake  # 0 to 1
uint8 indicator  # SIDE_*; the stalk, not the lamps
bool[<=1] seat_occupied
bool[<=1] belt_fastened
bool lane_keep_button  # true while held
bool stop_button  # true while held
