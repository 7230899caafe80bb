"""Hunts for the drives with the least safety margin, and shrinks each kind of failure to a small scenario."""
