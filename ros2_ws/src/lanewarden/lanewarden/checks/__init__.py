"""The continuous self-check: which inputs are fit to act on, and whether the vehicle does as it is told."""
