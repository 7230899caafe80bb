"""Runs a bag, a video or a folder of pictures through the stack: open loop, or under a simulated car that drifts."""

from lanewarden_lab.replay.drive import choose_config, replay_drive
from lanewarden_lab.replay.virtual_car import Drift

__all__ = ["Drift", "choose_config", "replay_drive"]
