"""Runs a user's bag, video or pictures through the stack: `replay` and `detect`."""

from lanewarden_lab.replay.drive import choose_config, replay_drive
from lanewarden_lab.replay.virtual_car import Drift

__all__ = ["Drift", "choose_config", "replay_drive"]
