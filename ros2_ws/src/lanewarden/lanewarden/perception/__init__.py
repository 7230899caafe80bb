"""From a picture to the tracked lane. `pipeline.LanePerception` is the way in."""
