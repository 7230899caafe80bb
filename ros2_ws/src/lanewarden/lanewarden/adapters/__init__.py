"""Between the gate and a vehicle: shadow mode, time-outs, and the logic of each drive-by-wire interface."""
