"""Drives the regulations' tests in the simulator, or finds them in a track log, and judges them."""
