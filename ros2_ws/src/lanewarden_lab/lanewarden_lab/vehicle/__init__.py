"""Beside the nodes on a vehicle: recording a drive, and checking the set-up."""
