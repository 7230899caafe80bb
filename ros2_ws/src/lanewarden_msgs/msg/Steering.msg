float64 angle  # rad at the road wheels, left positive
float64 torque_limit  # the most torque at the steering wheel that may be used to reach it, Nm
