uint8 UNKNOWN=0  # no driver input reaches the stack; this never leads to a stop
uint8 AVAILABLE=1
uint8 REQUEST=2  # asked to respond, optically
uint8 WARNING=3  # asked to respond, optically and acoustically
uint8 UNAVAILABLE=4  # confirmed, or the stop was asked for

std_msgs/Header header
uint8 availability
bool hands_on
string reason
DriverEstimate[<=1] estimate
