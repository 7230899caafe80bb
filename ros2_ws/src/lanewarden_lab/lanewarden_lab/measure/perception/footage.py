"""Real clips with no calibration: the needless warnings in them, and drifts that are laid over them."""

import csv
import math
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import dropwhile, takewhile
from pathlib import Path

from lanewarden.config import Config, load_config
from lanewarden.display.events import collision_warning
from lanewarden.signals import BOTH_SIDES, Side, VehicleState
from lanewarden.stack import Stack
from lanewarden.textfiles import read_text
from lanewarden.units import KMH
from lanewarden_lab.replay.cycles import cycles_of
from lanewarden_lab.replay.drift import perceive_recording
from lanewarden_lab.replay.first_pass import ReferencePath, Step, reference_path
from lanewarden_lab.replay.video_source import VideoSource
from lanewarden_lab.replay.virtual_car import Drift, VirtualCar

CROSSING_WINDOW = (-2.0, 1.0)  # s about a crossing in which its warning must begin
DRIFT_SPEEDS = (0.2, 0.3, 0.4, 0.5)  # m/s
LEAD_IN = 2.0  # s
FOLLOWED = (1.0, 2.5)  # a drift is followed for as long as this many metres take, and this many seconds more


@dataclass(frozen=True)
class Clip:
    """A row of clips.csv."""

    path: Path
    group: str
    profile: str
    speed: float
    crossings: tuple[tuple[str, float], ...]
    fair_spans: tuple[tuple[float, ...], ...]

    def steps(self) -> Iterator[Step]:
        for cycle in cycles_of(VideoSource(self.path).arrivals()):
            yield cycle.now, [VehicleState(cycle.now, self.speed)], cycle.frame(lambda _: None)


@dataclass(frozen=True)
class Quietness:
    seconds: float
    both_lines: float  # the share of the control cycles with a DTLM on each side
    warnings: int
    needless: int
    crossings_warned: int
    collision_warnings: tuple[float, ...]  # when each began


@dataclass(frozen=True)
class DriftResult:
    drift: Drift
    warned_at: float | None  # the reference DTLM
    least_dtlm: float


def read_clips(folder: Path) -> list[Clip]:
    clips = []
    for row in csv.DictReader(read_text(folder / "clips.csv").splitlines()):
        words = row["crossings"].split()
        crossings = tuple(zip(words[::2], map(float, words[1::2]), strict=True))
        spans = tuple(tuple(map(float, span.split("-"))) for span in row["fair_spans"].split())
        clips.append(
            Clip(folder / row["file"], row["group"], row["profile"], float(row["speed_kmh"]) * KMH, crossings, spans)
        )
    return clips


def watch(clip: Clip, detector: Path | None = None) -> Quietness:
    stack = Stack(load_config(clip.profile, overrides={"perception": {"vehicle_model": detector}}))
    start, t, last, alarmed = None, 0.0, Side.NONE, False
    warnings, both, collisions = [], [], []
    for now, sensed, frame in clip.steps():
        snapshot = stack.step(now, sensed, frame)
        request, danger = snapshot.lane_keep, bool(collision_warning(snapshot))
        assert request is not None
        start = now if start is None else start
        t = now - start
        both.append(request.dtlm_left is not None and request.dtlm_right is not None)
        if request.departure not in (Side.NONE, last):
            warnings.append((str(request.departure), t))
        if danger and not alarmed:
            collisions.append(t)
        last, alarmed = request.departure, danger
    needless = sum(not any(first <= at <= final for first, final in clip.fair_spans) for _, at in warnings)
    warned = sum(
        any(side == crossed and CROSSING_WINDOW[0] <= at - time <= CROSSING_WINDOW[1] for side, at in warnings)
        for crossed, time in clip.crossings
    )
    return Quietness(t, sum(both) / len(both), len(warnings), needless, warned, tuple(collisions))


def drifts_over(clip: Clip, phase: float = 0.5) -> Iterator[DriftResult]:
    """Each speed to each side, spread over the parts of the clip in which that side has one line for long enough."""
    seen, config = perceive_recording(lambda: nullcontext(clip.steps()), load_config(clip.profile))
    paths = {side: reference_path(seen, side, config) for side in BOTH_SIDES}
    drifts = [Drift(side, LEAD_IN, speed) for speed in DRIFT_SPEEDS for side in ("left", "right")]
    for index, drift in enumerate(drifts):
        found = paths[drift.towards]
        length = LEAD_IN + FOLLOWED[0] / drift.speed + FOLLOWED[1]
        starts = [
            stamp
            for stamp in found.stamps.tolist()
            if stamp + length < found.stamps[-1] and found.covers(stamp, stamp + length)
        ]
        if starts:
            start = starts[int((index + phase) / len(drifts) * len(starts))]
            yield _drive(clip, found, config, drift, (start, start + length))


def _drive(clip: Clip, found: ReferencePath, config: Config, drift: Drift, span: tuple[float, float]) -> DriftResult:
    car = VirtualCar(found, drift, config, span[0])
    stack, warned, least = Stack(car.config), None, math.inf
    for now, _, frame in takewhile(
        lambda step: step[0] < span[1], dropwhile(lambda step: step[0] < span[0], clip.steps())
    ):
        sensed, seen, truth = car.sense(now, frame)
        snapshot = stack.step(now, sensed, seen)
        car.advance(snapshot.command)
        dtlm = truth.dtlm_left if drift.side == "left" else truth.dtlm_right
        least = min(least, dtlm)
        if warned is None and snapshot.warnings and str(snapshot.warnings.departure) == drift.side:
            warned = dtlm
    return DriftResult(drift, warned, least)
