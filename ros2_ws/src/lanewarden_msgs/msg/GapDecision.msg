# The critical gap behind in the target lane, and the rule that it was held against.
float64 seen  # m, bumper to bumper
float64 needed  # m
float64 a  # m/s^2
float64 b  # s
float64 c  # s
string paragraph
int64[<=1] object_id  # empty: a vehicle is assumed at the end of the sensors' view
