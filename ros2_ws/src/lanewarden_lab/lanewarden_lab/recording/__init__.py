"""Writes a drive to its folder: tables, summary, bag and report."""

from lanewarden.display.events import Event
from lanewarden_lab.recording.recorder import Recorder
from lanewarden_lab.recording.summary import RunInfo

__all__ = ["Event", "Recorder", "RunInfo"]
