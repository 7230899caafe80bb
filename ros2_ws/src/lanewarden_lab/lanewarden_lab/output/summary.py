"""Adds a drive up into summary.json."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from lanewarden import __version__
from lanewarden.config import Config
from lanewarden.display.events import Event
from lanewarden.signals import Snapshot, StopPhase
from lanewarden.units import CYCLE
from lanewarden_lab.output.coverage import Coverage
from lanewarden_lab.output.lane_quality import LaneQuality
from lanewarden_lab.output.run_files import names_for
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.truth import Truth

FORMAT_VERSION = 1
MAX_EVENTS = 10_000  # listed; all are counted
MAX_NOTES = 50  # and as many causes of dropped frames

_ALWAYS_COUNTED = ("departure_warning", "correction", "driver_unavailable", "lane_change", "failure", "contact")


@dataclass(frozen=True)
class RunInfo:
    """What the report says about a run that the signals do not."""

    title: str
    kind: Literal["simulation", "replay", "vehicle"]
    over_ros: bool = False
    details: Mapping[str, str] = field(default_factory=dict)
    road: Road | None = None  # a simulated one
    start: float = 0.0  # the `s` at which the drive begins on it
    synthetic: bool = False  # a replay under a simulated car
    left_out: tuple[str, ...] = ()  # files that nobody asked for
    duration: float | None = None  # as far as it is known beforehand; the report's video is then made on the way

    @property
    def with_truth(self) -> bool:
        return self.kind == "simulation" or self.synthetic


class SummaryBuilder:
    def __init__(self, config: Config, info: RunInfo) -> None:
        self._info = info
        self._coverage = Coverage(config)
        self._quality = LaneQuality(config)
        self._events: list[Event] = []
        self._counts = Counter(dict.fromkeys(_ALWAYS_COUNTED, 0))
        self._dropped: Counter[str] = Counter()
        self._notes: list[str] = []
        self._least_dtlm = {"estimated": math.inf, "true": math.inf}
        self._duration = self._distance = 0.0
        self._frames = self._lane_cycles = self._guessed_cycles = 0
        self._standstill_lane: int | None = None
        self.cycles = 0
        self.truncated = False

    def update(self, t: float, snapshot: Snapshot, speed: float | None, with_frame: bool, truth: Truth | None) -> None:
        self._coverage.update(snapshot, with_frame)
        if with_frame and snapshot.lanes:
            self._quality.update(snapshot.lanes)
        self.cycles += 1
        self._frames += with_frame
        self._duration = t
        self._distance += abs(truth.speed if truth else speed or 0.0) * CYCLE
        if (lanes := snapshot.lanes) and (lanes.left or lanes.right):
            self._lane_cycles += 1
            self._guessed_cycles += lanes.guessed
        if truth and snapshot.stop and snapshot.stop.phase is StopPhase.STOPPED:
            self._standstill_lane = truth.lane
        if snapshot.stop and snapshot.stop.phase.intervening:
            return  # a stop crosses lines on purpose
        for name, source in (("estimated", snapshot.lane_keep), ("true", truth)):
            for dtlm in (source.dtlm_left, source.dtlm_right) if source else ():
                if dtlm is not None and dtlm < self._least_dtlm[name]:
                    self._least_dtlm[name] = dtlm

    def add_event(self, event: Event) -> None:
        self._counts[event.kind] += 1
        if len(self._events) < MAX_EVENTS:
            self._events.append(event)

    def add_note(self, text: str) -> None:
        if text not in self._notes and len(self._notes) < MAX_NOTES:
            self._notes.append(text)

    def add_dropped_frame(self, cause: str) -> None:
        self._dropped[cause if cause in self._dropped or len(self._dropped) < MAX_NOTES else "other causes"] += 1

    def summary(self, interrupted: bool) -> dict[str, Any]:
        info = self._info
        lines = info.road.cross_section(info.start) if info.road else ()
        return {
            "format_version": FORMAT_VERSION,
            "software": "lanewarden",
            "software_version": __version__,
            "title": info.title,
            "kind": info.kind,
            "synthetic": info.synthetic,
            "over_ros": info.over_ros,
            "details": {str(key): str(value) for key, value in info.details.items()},
            "duration": _rounded(self._duration),
            "distance": _rounded(self._distance),
            "cycles": self.cycles,
            "frames": self._frames,
            "dropped_frames": self._dropped.total(),
            "dropped_frame_causes": dict(self._dropped),
            "truncated": self.truncated,
            "interrupted": interrupted,
            "metres": "guessed" if self._guessed_cycles else "calibrated" if self._lane_cycles else None,
            "lane_share": _rounded(self._lane_cycles / max(1, self.cycles)),
            "lane_quality": self._quality.summary(),
            "least_dtlm": _rounded(self._least_dtlm["estimated"]),
            "least_true_dtlm": _rounded(self._least_dtlm["true"]),
            "standstill_lane": self._standstill_lane,
            "counts": dict(sorted(self._counts.items())),
            "functions": self._coverage.functions(),
            "notes": list(self._notes),
            "events": [_event_keys(event) for event in self._events],
            "road": [{**asdict(line), "kind": str(line.kind)} for line in lines],
            "files": names_for(info.with_truth, info.left_out),
        }


def _event_keys(event: Event) -> dict[str, Any]:
    keys: dict[str, Any] = {"t": _rounded(event.t), "kind": event.kind, "text": event.text}
    if event.gap:
        keys["gap"] = {
            key: _rounded(value) if isinstance(value, float) else value for key, value in asdict(event.gap).items()
        }
    return keys


def _rounded(value: float) -> float | None:
    return round(float(value), 3) if math.isfinite(value) else None
