# What the controls show of the driver. The moments are in seconds, and empty for never.
float64 quiet_for  # s without a sign of life; a doubtful sign takes away only a part of it
float64 limp_for  # s for which the wheel has lain still, under dead weight or none, or has been jerked
float64[<=1] responded_at  # the last sign of life
float64[<=1] steered_at  # the last one on the wheel
float64 torque  # Nm, without kicks and noise
bool convulsing
bool wheel_free  # far less torque than the bend needs
bool let_go  # that has lasted too long to be a driver who eases off
string intent_left  # why a move that way counts as intended
string intent_right
float64[<=1] acted_at  # the last distinct action, which ends a stop
string action
float64 absence  # from 0 for a driver who is steering, or of whom nothing is known, to 1 for one who is not
float64 torque_noise  # Nm
