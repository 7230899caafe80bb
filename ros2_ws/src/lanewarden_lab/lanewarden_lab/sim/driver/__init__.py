"""Our vehicle's driver."""
