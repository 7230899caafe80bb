"""Measures lane perception: on labelled pictures, on real footage, and against the simulator's truth."""
