# What the driver is to see, hear and feel.
uint8 SIDE_NONE=0
uint8 SIDE_LEFT=1
uint8 SIDE_RIGHT=2

std_msgs/Header header
uint8 departure  # SIDE_*; the side of a lane departure warning
bool optical
bool acoustic
bool haptic
bool failure  # a steady lamp
bool deactivated  # a steady lamp
string reason  # why the failure lamp is lit
bool guard  # the lamp that tells that the guard is in charge
