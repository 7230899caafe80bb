# What the drive-by-wire system is to do. With SOURCE_NONE the driver steers.
uint8 SOURCE_NONE=0
uint8 SOURCE_CSF=1
uint8 SOURCE_ESF=2
uint8 SOURCE_RMF=3
uint8 SIDE_NONE=0
uint8 SIDE_LEFT=1
uint8 SIDE_RIGHT=2

std_msgs/Header header
uint8 steering_source
float64 steering_angle  # rad at the road wheels, left positive
float64 torque_limit  # the most torque at the steering wheel that may be used, Nm
bool controls_speed  # false: the driver sets the speed, and accel means nothing
float64 accel  # m/s^2; negative at standstill means hold
bool hazards
uint8 indicator  # SIDE_*
bool horn
bool emergency_call
string reason
float64 yaw_moment  # Nm from braking single wheels, left positive
float64[<=1] picture_stamp  # s; of the newest picture that went into this command
bool guard  # the guard steers, as SOURCE_CSF, or brakes: no stop is under way
