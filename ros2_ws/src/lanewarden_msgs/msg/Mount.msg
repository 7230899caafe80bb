# The camera in base_link. Yaw (left), then pitch (down), then roll (right side down), in rad.
float64 x
float64 y
float64 z
float64 pitch
float64 yaw
float64 roll
