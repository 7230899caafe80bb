"""Our vehicle's chassis, steering and brakes."""
