"""Takes a drive a cycle at a time, and leaves its files in a folder."""

import json
import math
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lanewarden.config import Config
from lanewarden.display.events import Event, EventWatcher
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.signals import Frame, Signal, Snapshot, fresh
from lanewarden_lab.harness.interrupts import INTERRUPTS
from lanewarden_lab.output import run_files, tables
from lanewarden_lab.output.report.html import write_report
from lanewarden_lab.output.report.video import Film
from lanewarden_lab.output.run_bag import RunBag
from lanewarden_lab.output.summary import RunInfo, SummaryBuilder
from lanewarden_lab.sim.truth import Truth
from lanewarden_ros.codec import NANOSECONDS, to_nanoseconds

_MISJUDGED = 1.1  # a drive that is this much longer or shorter than stated is filmed anew, from the bag


@dataclass(frozen=True)
class _Scene:
    signals: Snapshot
    picture: Frame | None

    def snapshot(self) -> Snapshot:
        return self.signals

    def frame(self) -> Frame:
        assert self.picture is not None
        return self.picture


class Recorder:
    """A context manager. The folder is checked at once, but not touched before the first cycle.

    However the block ends, the files are complete for the cycles that were recorded.
    """

    def __init__(
        self, out: Path, config: Config, info: RunInfo, on_event: Callable[[Event], None] | None = None
    ) -> None:
        self._simulated, self._road, self._left_out = info.with_truth, info.road, info.left_out
        self._bag: RunBag | None = None
        self._film: Film | None = None
        self._duration, self._filming = info.duration, ExitStack()
        self._frame: Frame | None = None
        self._frame_came: float | None = None
        run_files.check_folder(out, run_files.names_for(with_truth=self._simulated))
        self._calibration = read_calibration(config.camera.calibration) if config.camera.calibration else None
        self._out, self._config, self._on_event = out, config, on_event
        self._watcher, self._summary_builder = EventWatcher(), SummaryBuilder(config, info)
        self._handler, self._files = ExitStack(), ExitStack()
        self._start_ns: int | None = None
        self.report_path = out / run_files.REPORT
        self.summary: dict[str, Any] = {}

    def __enter__(self) -> "Recorder":
        self._handler.enter_context(INTERRUPTS.installed())
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        with self._filming:
            self._finish(interrupted=error is not None)

    def _finish(self, interrupted: bool) -> None:
        with self._handler, INTERRUPTS.held():
            self._files.close()
            self.summary = self._summary_builder.summary(interrupted)
            if self._summary_builder.cycles:
                text = json.dumps(self.summary, indent=2, allow_nan=False)
                (self._out / run_files.SUMMARY).write_text(text + "\n", encoding="utf-8")
        if self._summary_builder.cycles and run_files.REPORT not in self._left_out:
            fits = self._film is not None and self._film.duration <= _MISJUDGED * self.summary["duration"]
            write_report(self._out, self.summary, self._config, self._road, self._film if fits else None)
            if run_files.BAG in self._left_out:
                (self._out / run_files.BAG).unlink()

    def record(
        self,
        now: float,
        sensed: Sequence[Signal],
        frame: Frame | None,
        snapshot: Snapshot,
        truth: Truth | None = None,
        jpeg: Any = None,
    ) -> None:
        """One control cycle: what the stack was given, and the newest of every signal after it.

        `jpeg` is the frame's `jpeg_message`, if the caller has made that already.
        """
        now_ns = to_nanoseconds(now)
        vehicle = fresh(snapshot.vehicle, now, self._config.timeouts.vehicle)
        speed = vehicle.speed if vehicle and math.isfinite(vehicle.speed) else None
        with INTERRUPTS.held():
            if self._start_ns is None:
                self._open()
                self._start_ns = now_ns
            t = round((now_ns - self._start_ns) / NANOSECONDS, 6)
            if self._bag:
                self._bag.add(now_ns, sensed, frame, snapshot, jpeg)
            self._add_to_film(t, snapshot, frame)
            self._timeline.add(tables.timeline_row(t, snapshot, speed))
            if truth is not None and self._simulated:
                self._truth.add(tables.truth_row(t, truth))
                for other in truth.traffic:
                    self._traffic.add(tables.traffic_row(t, other))
            self._summary_builder.update(t, snapshot, speed, frame is not None, truth)
            events = self._watcher.update(t, snapshot, speed, truth.contact if truth else None)
            for event in events:
                self._summary_builder.add_event(event)
        if self._on_event:
            for event in events:
                self._on_event(event)

    def note(self, text: str) -> None:
        """Something that the reader should know about the input. It is listed once."""
        self._summary_builder.add_note(text)

    def drop_frame(self, cause: str) -> None:
        self._summary_builder.add_dropped_frame(cause)

    def mark_truncated(self) -> None:
        """The source ended before it should have."""
        self._summary_builder.truncated = True

    def _open(self) -> None:
        run_files.clear_folder(self._out)
        self._timeline = self._table(run_files.TIMELINE, tables.TIMELINE_COLUMNS)
        if self._simulated:
            self._truth = self._table(run_files.TRUTH, tables.TRUTH_COLUMNS)
            self._traffic = self._table(run_files.TRAFFIC, tables.TRAFFIC_COLUMNS)
        if run_files.needs_bag(self._left_out):
            bag = RunBag(self._out / run_files.BAG, self._config, self._calibration)
            self._bag = self._files.enter_context(closing(bag))
        if self._duration is not None and run_files.REPORT not in self._left_out:
            file = self._filming.enter_context(tempfile.TemporaryFile(dir=self._out))  # noqa: SIM115
            self._film = self._filming.enter_context(closing(Film(file, self._duration)))

    def _add_to_film(self, t: float, snapshot: Snapshot, frame: Frame | None) -> None:
        if self._film is not None and t > _MISJUDGED * self._film.duration:
            self._filming.close()
            self._film = None
        if self._film is not None:
            if frame is not None:
                self._frame, self._frame_came = replace(frame, intrinsics=self._calibration or frame.intrinsics), t
            age = None if self._frame_came is None else t - self._frame_came
            self._film.add(t, age, _Scene(snapshot, self._frame))

    def _table(self, name: str, columns: Sequence[str]) -> tables.Table:
        return self._files.enter_context(closing(tables.Table(self._out / name, columns)))
