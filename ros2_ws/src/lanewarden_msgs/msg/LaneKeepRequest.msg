uint8 STATE_OFF=0
uint8 STATE_FAILED=1
uint8 STATE_STANDBY=2
uint8 STATE_SUPPRESSED=3
uint8 STATE_READY=4
uint8 STATE_CORRECTING=5
uint8 STATE_FADING=6
uint8 SIDE_NONE=0
uint8 SIDE_LEFT=1
uint8 SIDE_RIGHT=2

std_msgs/Header header
uint8 state
Steering[<=1] steering
uint8 departure  # SIDE_*; the side of a lane departure warning
bool optical
bool acoustic
bool haptic
bool failure
bool deactivated
int32 unanswered_corrections  # in the last 180 s, since the driver last steered
float64[<=1] dtlm_left  # m from the tyre's outer edge to the marking's inner edge
float64[<=1] dtlm_right
string reason
bool emergency  # the steering is an emergency intervention (ESF)
float64 yaw_moment  # Nm from braking single wheels, left positive
float64[<=1] picture_stamp  # s; of the lanes that this was worked out from
