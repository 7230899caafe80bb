# What the road camera tracks ahead, in base_link. Each sigma is a standard deviation.
uint8 KIND_CAR=0
uint8 KIND_LORRY=1  # or a bus
uint8 KIND_MOTORCYCLE=2
uint8 KIND_OBSTACLE=3  # of no usual size, such as a box on a model track

int64 id
uint8 kind
float64[] box  # left, top, right and bottom, in pixels of the upright picture
float64 x  # of its near end
float64 y  # of its middle
float64 width
float64 closing_speed
float64 x_sigma
float64 speed_sigma
float64 tracked_for
float64 unseen_for
bool in_lane  # the picture shows its foot between our lane's two lines
