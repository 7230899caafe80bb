"""Produces the figures of the docs: `lanewarden measure` and `lanewarden bench`."""
