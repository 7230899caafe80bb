"""The vehicle in its lane, the road ahead and who is on it: worked out once, for all functions."""
