"""Single pictures, and the measurements of lane perception: `python -m lanewarden_lab.perception_eval --help`."""
