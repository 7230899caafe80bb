"""Training of the lane model. Run `python -m training --help` from `models/`."""
