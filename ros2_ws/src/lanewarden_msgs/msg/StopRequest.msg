uint8 PHASE_UNAVAILABLE=0
uint8 PHASE_IDLE=1
uint8 PHASE_IN_LANE=2
uint8 PHASE_INDICATING=3
uint8 PHASE_CHANGING=4
uint8 PHASE_RETURNING=5
uint8 PHASE_STOPPING=6
uint8 PHASE_STOPPED=7
uint8 SIDE_NONE=0
uint8 SIDE_LEFT=1
uint8 SIDE_RIGHT=2

std_msgs/Header header
uint8 phase
Steering[<=1] steering
float64[<=1] accel  # m/s^2
bool hazards
uint8 indicator  # SIDE_*
bool horn
bool emergency_call
GapDecision[<=1] gap
string reason
