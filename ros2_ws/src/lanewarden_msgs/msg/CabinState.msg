# What the cabin camera sees of the driver.
uint8 EYES_NOT_VISIBLE=0  # darkness, sunglasses, a head turned away, or no baseline yet
uint8 EYES_OPEN=1
uint8 EYES_CLOSED=2
uint8 EYES_NO_FACE=3

std_msgs/Header header
uint8 eyes
float64[<=1] eye_opening  # 1 is this driver's usual opening
float64[<=1] head_pitch  # rad below this driver's usual pose
string reason
float64[<=1] gaze_yaw  # rad to the left of where this driver usually looks; the head's, with the eyes unseen
