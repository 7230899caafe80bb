# Leave a field empty where the vehicle has no such sensor.
std_msgs/Header header
float64 speed  # m/s, forward positive
float64[<=1] yaw_rate  # rad/s, left positive
float64[<=1] steering_angle  # rad at the road wheels, left positive
float64[<=1] accel  # m/s^2 along x
float64[<=1] lateral_accel  # m/s^2 along y, as an accelerometer reads it
