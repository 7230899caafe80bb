# The edge of a marking that faces the car, in base_link: y = offset + slope * x + curvature * x^2 / 2.
uint8 KIND_UNKNOWN=0
uint8 KIND_SOLID=1
uint8 KIND_DASHED=2
uint8 KIND_DOUBLE=3
uint8 KIND_EDGE=4
uint8 COLOUR_UNKNOWN=0
uint8 COLOUR_WHITE=1
uint8 COLOUR_YELLOW=2

float64 offset
float64 slope
float64 curvature
uint8 kind
uint8 colour
float64 width  # of the marking
float64 sigma  # standard deviation of y at the front axle
float64 reach  # the x up to which the line was seen
float64[<=1] curvature_rate  # 1/m^2 along the line; empty where the parabola is one fit to all that is seen
bool doubtful  # it may be no line at all: it is drawn, but nothing warns or steers by it
