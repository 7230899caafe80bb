"""Hands every signal and picture of a running stack to a `Recorder`."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from lanewarden.display.events import Event
from lanewarden.signals import SENSOR_SIGNALS, SIGNAL_TYPES, Frame, Snapshot, VehicleLink
from lanewarden.units import CYCLE_NS
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.output.summary import RunInfo
from lanewarden_ros.codec import NANOSECONDS, to_nanoseconds
from lanewarden_ros.nodes.adapter_base import AdapterNode
from lanewarden_ros.nodes.base import OK, Health
from lanewarden_ros.nodes.pictures import PictureSource

_LARGEST_LEAP_NS = 10 * NANOSECONDS


class LoggerNode(AdapterNode):
    """It begins with the gate's first command, and keeps to whole cycles, so that its bag replays like any run's."""

    def __init__(self, out: Path, on_event: Callable[[Event], None]) -> None:
        super().__init__("recorder")
        details = {"Interface": self.config.adapter.type, "Started": f"{datetime.now():%Y-%m-%d %H:%M:%S}"}
        self.recorder = Recorder(out, self.config, RunInfo(out.name, "vehicle", True, details), on_event)
        self.finished = False
        self._before = Snapshot()
        self._first_ns = self._last_ns = 0
        self._armed: bool | None = None
        self._frame: Frame | None = None
        self.watch(SIGNAL_TYPES)
        self._pictures = PictureSource(self, self.config.topics.image, self._on_picture, self.config.topics.camera_info)

    def cycle(self, now: float) -> None:
        snapshot, due_ns = self.snapshot(now), -(-to_nanoseconds(now) // CYCLE_NS) * CYCLE_NS
        if snapshot.command is None or self.finished:
            return
        if not self._last_ns:
            self._first_ns, self._last_ns = due_ns, due_ns - CYCLE_NS
        if abs(due_ns - self._last_ns) > _LARGEST_LEAP_NS:
            self.recorder.note("The clock jumped, and the recording ends there.")
            self.finished = True
        elif due_ns > self._last_ns:
            self._note_arming(snapshot.link, (due_ns - self._first_ns) / NANOSECONDS)
            self._record(due_ns, snapshot)

    def restart(self) -> None:
        self.finished = True

    def report(self) -> None:
        self._pictures.match_publishers()
        super().report()

    def health(self) -> Health:
        return OK, f"recording into {self.recorder.report_path.parent}"

    def _record(self, due_ns: int, snapshot: Snapshot) -> None:
        for missed_ns in range(self._last_ns + CYCLE_NS, due_ns, CYCLE_NS):
            self.recorder.record(missed_ns / NANOSECONDS, (), None, self._before)
        sensed = [
            signal
            for name in SENSOR_SIGNALS
            if (signal := getattr(snapshot, name)) is not None and signal is not getattr(self._before, name)
        ]
        self.recorder.record(due_ns / NANOSECONDS, sensed, self._frame, snapshot)
        self._last_ns, self._before, self._frame = due_ns, snapshot, None

    def _note_arming(self, link: VehicleLink | None, t: float) -> None:
        if link is not None and link.armed != self._armed:
            self._armed = link.armed
            shadow = f"Shadow mode from {t:.1f} s: interventions were computed, and none reached the vehicle."
            self.recorder.note(f"Armed from {t:.1f} s." if link.armed else shadow)

    def _on_picture(self, frame: Frame) -> None:
        self._frame = frame
