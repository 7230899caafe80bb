"""A stop and its lane changes, as they lie in a trace, and the gap rules."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lanewarden_lab.assess.judges.measures import during, rate, span_at
from lanewarden_lab.assess.model import Run
from lanewarden_lab.assess.trace import Column, Mask, NotRecordedError

A = 3.7  # m/s², UN R79 5.1.6.3.6.6.1
B = 0.4  # s, unless the change was announced
C_SLOWER, C_FASTER = 0.5, 1.0  # s
FOLLOWER_TIME = 0.7  # s, 5.1.6.3.6.6.3
ESF_DECEL = 4.0  # m/s², 5.1.6.2.3.2.2
STANDSTILL, STANDSTILL_ON_TRACK = 0.02, 0.15  # m/s; a receiver's speed is never quite zero

_WIDEST_LINE = 0.3  # m
_FLICKER = 0.3  # s off a line that do not end a crossing

Vehicle = Mapping[str, Column]


def rule_gap(rule: str, ours: float, theirs: float, towards_faster: bool, announced: bool) -> float:
    excess = theirs - ours
    if rule == "esf-c":
        return max(0.0, excess) ** 2 / (2 * ESF_DECEL)
    if excess <= 0:
        return FOLLOWER_TIME * theirs
    return excess * (0 if announced else B) + excess**2 / (2 * A) + ours * (C_FASTER if towards_faster else C_SLOWER)


@dataclass(frozen=True)
class Crossing:
    """A lane change manoeuvre: from the first tyre on the line until none is."""

    start: float
    end: float
    sign: int
    """+1 to the left."""
    completed: bool


class Stop:
    """The first intervention of a run. `start` is None if there is none."""

    def __init__(self, run: Run) -> None:
        self.run, self.trace, self.body = run, run.trace, run.config.vehicle
        road = run.config.road if run.road is None else run.road.spec
        self.lane_width, self.limit_kmh = road.lane_width, road.limit_kmh
        self.outward = 1 if road.traffic_side == "right" else -1
        """The direction of the faster lanes."""
        spans = self.trace.spans(self.trace.on("rmf"))
        self.start = spans[0][0] if spans else None
        held = not spans or (len(spans) == 1 and self.trace.on("rmf")[-1])
        self.end = np.inf if held else spans[0][1]
        self.within: Mask = during(self.trace, np.inf if self.start is None else self.start, self.end)

    @cached_property
    def standstill(self) -> float | None:
        still = STANDSTILL_ON_TRACK if self.run.road is None else STANDSTILL
        return self.trace.first(self.within & (np.abs(self.trace["speed"]) <= still))

    @cached_property
    def contact(self) -> float | None:
        return self.trace.first(self.within & self.trace.on("contact")) if "contact" in self.trace else None

    @cached_property
    def _dtlm(self) -> dict[int, Column]:
        names = {1: "dtlm_left", -1: "dtlm_right"}
        if not (recorded := {sign: self.trace[name] for sign, name in names.items() if name in self.trace}):
            raise NotRecordedError("dtlm_right")
        return recorded

    @cached_property
    def on_line(self) -> Mask:
        """A logger may go on measuring to a line that has been crossed."""
        across = -self.body.width - _WIDEST_LINE
        return np.asarray(np.any([(dtlm < 0) & (dtlm > across) for dtlm in self._dtlm.values()], axis=0))

    @cached_property
    def crossings(self) -> list[Crossing]:
        """A line that the vehicle is on when the stop begins is the driver's doing. Contact ends what is judged."""
        spans: list[tuple[float, float]] = []
        for start, end in self.trace.spans(self.on_line):
            if spans and start - spans[-1][1] < _FLICKER:
                start = spans.pop()[0]
            spans.append((start, end))
        until = min(self.end, np.inf if self.contact is None else self.contact + 1e-3)
        return [self._crossing(*span) for span in spans if self.start is not None and self.start < span[0] < until]

    def _crossing(self, start: float, end: float) -> Crossing:
        first, last = self.trace.index(start), self.trace.index(end)
        sign = min(self._dtlm, key=lambda sign: abs(np.nan_to_num(self._dtlm[sign][first], nan=np.inf)))
        beyond = not -self.body.width < self._dtlm[sign][last] < self.room  # else it is back beside the same line
        swapped = -sign in self._dtlm and self._dtlm[-sign][last - 1] < 0
        return Crossing(start, end, sign, not self.on_line[last] and bool(beyond or swapped))

    @property
    def room(self) -> float:
        """What a vehicle in the middle of its lane has to spare on each side."""
        return (self.lane_width - self.body.width) / 2

    @cached_property
    def lateral_speed(self) -> Column:
        """Of the front axle, where the heading is known."""
        trace = self.trace
        if "d" in trace and "heading" in trace:
            return rate(trace.t, trace["d"] + self.body.wheelbase * np.sin(trace["heading"]), 0.2)
        return trace["lateral_speed"]

    def lasted(self, mask: Mask, until: float) -> float:
        """For how long `mask` had held at that moment."""
        span = span_at(self.trace, mask, until)
        return 0.0 if span is None else until - span[0]

    def gap_behind(self, other: Vehicle) -> Column:
        return self.trace["s"] - self.body.rear_overhang - other["s"] - other["length"] / 2

    def gap_ahead(self, other: Vehicle) -> Column:
        return other["s"] - other["length"] / 2 - self.trace["s"] - self.body.wheelbase - self.body.front_overhang

    def in_next_lane(self, sign: int, at: float) -> Iterator[tuple[int, Vehicle, Mask]]:
        """Each other vehicle, and when it is in the lane that lies to one side of us at that moment."""
        index = self.trace.index(at)
        spare = self._dtlm[sign][index] if sign in self._dtlm else self.room
        if not self.trace.traffic and self.run.road is None:
            raise NotRecordedError("traffic")
        line = self.trace["d"][index] + sign * (self.body.width / 2 + spare + _WIDEST_LINE / 2)
        for number, other in self.trace.traffic.items():
            beyond = sign * (other["d"] - line)
            yield number, other, (beyond > 0) & (beyond < self.lane_width)

    def place(self) -> str:
        """Where the run ends: `shoulder`, `slowest lane` or `other lane`; or `nowhere` without a standstill."""
        if self.run.road is None:
            raise NotRecordedError("road")
        spec = self.run.road.spec
        strip = max(0, int(self.outward * self.trace["d"][-1] // spec.lane_width) + 1)
        if self.standstill is None:
            return "nowhere"
        if strip == 0 or (strip > spec.lanes and not spec.two_way):
            return "shoulder"
        return "slowest lane" if strip == 1 else "other lane"
