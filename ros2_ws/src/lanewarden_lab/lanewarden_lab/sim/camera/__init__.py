"""Renders the road camera's pictures."""
