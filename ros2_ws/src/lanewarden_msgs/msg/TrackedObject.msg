# The middle of a road user in base_link. Its velocity is over the ground, along base_link's axes.
int64 id
float64 x
float64 y
float64 vx
float64 vy
float64 length
float64 width
