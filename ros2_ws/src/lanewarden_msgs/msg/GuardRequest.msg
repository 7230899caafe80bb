uint8 STATE_OFF=0
uint8 STATE_READY=1
uint8 STATE_WARNING=2  # of a collision, which it brakes for unless the driver answers
uint8 STATE_ACTIVE=3

std_msgs/Header header
uint8 state
Steering[<=1] steering
float64[<=1] accel  # m/s^2
bool acoustic
bool rescuing  # it stepped in for a danger, and not merely because the driver was asked to respond
string reason
