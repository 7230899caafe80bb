"""Runs a bag, a video or a folder of pictures through the stack, open loop."""

from lanewarden_lab.replay.drive import choose_config, replay_drive

__all__ = ["choose_config", "replay_drive"]
