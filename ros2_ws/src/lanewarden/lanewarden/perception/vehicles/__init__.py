"""Vehicles from the road camera: their boxes, their distances, and their tracks."""
