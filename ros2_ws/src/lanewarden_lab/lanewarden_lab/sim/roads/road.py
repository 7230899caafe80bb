"""Answers questions about a road's layout. Line 0 lies between lane 1 and the shoulder, line n beyond lane n."""

import bisect
import math
from collections.abc import Iterator
from functools import cached_property

from lanewarden.signals import LineKind
from lanewarden.units import GRAVITY, scale_of
from lanewarden_lab.sim.roads.builder import layout_of
from lanewarden_lab.sim.roads.layout import Layout
from lanewarden_lab.sim.spec.road import RoadSpec
from lanewarden_lab.sim.truth import RoadLine

EXIT_TAPER = 0.04  # how fast a slip road's line leaves the carriageway

_EXIT_LENGTH = 30.0  # lane widths
_GAP_STEP = 5  # m
_LEAST_LANE = 0.5  # of the usual width; a lane that has tapered to less no longer counts


class Road:
    def __init__(self, spec: RoadSpec, layout: Layout | None = None) -> None:
        self.spec = spec
        self.layout = layout or layout_of(spec)
        self.outward = 1 if spec.traffic_side == "right" else -1
        """The direction along `d` in which the lane numbers rise."""
        self.scale = scale_of(spec.lane_width)
        """The size of this road against a full-size one."""
        self.axis = self.outward * self.layout.axis
        """The `d` of the reference line."""
        self.lanes_shift = not all(centre.level for centre in self.layout.centres.values())
        self.exit_length = _EXIT_LENGTH * spec.lane_width
        self._last_lane = max(self.layout.borders)

    def notes(self, reached: float = 0.0) -> Iterator[str]:
        """What a reader should know of a drive on it, which has `reached` that `s`."""
        if self.layout.left_out:
            yield f"The simulator does not follow these parts of the road's file: {'; '.join(self.layout.left_out)}."
        if reached > self.layout.length:
            yield f"The file's road ends at s = {self.layout.length:.0f} m. Beyond that it goes on straight and level."

    def line(self, number: int, s: float) -> RoadLine | None:
        border = self.layout.borders[number]
        if (paint := border.paint_at(s)) is None:
            return None
        return RoadLine(self.outward * border.offset.at(s), paint.kind, paint.width, paint.yellow)

    def cross_section(self, s: float) -> tuple[RoadLine, ...]:
        """The lines, and the nearside edge of the paving."""
        lines = (self.line(number, s) for number in self.layout.borders)
        return (*filter(None, lines), RoadLine(self.outward * self.layout.nearside.at(s), LineKind.EDGE, 0.0))

    def curvature(self, s: float, d: float | None = None) -> float:
        """Of a path that runs along the road at `d`, or else of the reference line."""
        curvature = self.layout.curvature.at(s)
        return curvature if d is None else curvature / max(1 - curvature * (d - self.axis), 0.05)

    def crossfall_accel(self, s: float) -> float:
        """Gravity's pull to the left."""
        return -GRAVITY * self.layout.crossfall.at(s)

    def swing(self, s: float, d: float, ahead: float) -> float:
        """How far a path along the road has left its tangent at `s`, `ahead` metres on."""
        return ahead**2 / 6 * (self.curvature(s, d) + 2 * self.curvature(s + ahead / 2, d))

    def to_vehicle(self, ego: tuple[float, float, float], s: float, d: float) -> tuple[float, float, float]:
        """A point's x and y, and the road's direction there, seen from `ego`, which is (s, d, heading)."""
        ego_s, ego_d, heading = ego
        along, d, ego_d = s - ego_s, d - self.axis, ego_d - self.axis
        chord_turn = along / 6 * (self.curvature(ego_s) + 2 * self.curvature(ego_s + along / 2))
        turn = along / 6 * (self.curvature(ego_s) + 4 * self.curvature(ego_s + along / 2) + self.curvature(s))
        chord = along * (math.sin(turn / 2) / (turn / 2) if turn else 1.0)
        x = chord * math.cos(chord_turn) - d * math.sin(turn)
        y = chord * math.sin(chord_turn) + d * math.cos(turn) - ego_d
        cos, sin = math.cos(heading), math.sin(heading)
        return x * cos + y * sin, y * cos - x * sin, turn - heading

    def lane_centre(self, lane: int, s: float) -> float:
        """As where the lane has its full width."""
        return self.outward * self.layout.centres[lane].at(s)

    def lane_named(self, number: int, s: float) -> int | None:
        """The lane that a scenario's number means at `s`. On an imported road, only the lanes that are there count."""
        spec = self.spec
        if spec.file is None:
            return number
        if number > spec.lanes:  # of the oncoming lanes, the one that is missing least
            oncoming = (lane for lane in range(number, self._last_lane + 1) if self.has_lane(lane, s))
            return max(oncoming, key=lambda lane: -len(self._gaps[lane]), default=None)
        lanes = [0 if self.shoulder(s) else None, *(n for n in range(1, spec.lanes + 1) if self.has_lane(n, s))]
        return lanes[number] if number < len(lanes) else None

    def lane_end(self, lane: int, s: float) -> float:
        """Where a lane of an imported road has ended, to within a few metres. It is infinite if the lane goes on."""
        gaps = self._gaps[lane]
        return gaps[index] if (index := bisect.bisect(gaps, s)) < len(gaps) else math.inf

    @cached_property
    def _gaps(self) -> dict[int, list[float]]:
        places = [] if math.isinf(self.layout.length) else range(0, round(self.layout.length) + _GAP_STEP, _GAP_STEP)
        return {lane: [s for s in places if lane and not self.has_lane(lane, s)] for lane in self.layout.centres}

    def way_out(self, lane: int, s: float) -> int | None:
        """The lane beside this one that is still there at `s`, where this one has ended."""
        beside = (each for each in (lane + 1, lane - 1) if each <= self.spec.lanes)
        return next((each for each in beside if self.has_lane(each, s)), None)

    def has_lane(self, lane: int, s: float) -> bool:
        """Whether a running lane is there to drive in at `s`."""
        borders = self.layout.borders
        if not 1 <= lane <= self._last_lane:
            return False
        return borders[lane].offset.at(s) - borders[lane - 1].offset.at(s) > _LEAST_LANE * self.spec.lane_width

    def lane_at(self, d: float, s: float) -> int:
        """The lane that holds `d`, or the nearest one. A slip lane is lane 0, like the shoulder."""
        borders, across = self.layout.borders, self.outward * d
        if across < borders[0].offset.at(s) and (self.shoulder(s) or (-1 in borders and borders[-1].paint_at(s))):
            return 0
        lanes = (lane for lane in range(1, self._last_lane) if borders[lane].paint_at(s))
        return next((lane for lane in lanes if across < borders[lane].offset.at(s)), self._last_lane)

    def edges(self, lane: int, s: float) -> tuple[float, float]:
        """The `d` of a lane's left and right inner edge. The shoulder ends where the pavement does."""
        offside, nearside = self._edge(lane, s, -1), self._edge(lane - 1, s, 1)
        return (offside, nearside) if self.outward > 0 else (nearside, offside)

    def shoulder(self, s: float) -> float:
        return self.layout.shoulder.at(s)

    def shoulder_length(self, s: float) -> float | None:
        """How far it is until the shoulder begins to narrow, or None if it never does."""
        places, widths = self.layout.shoulder.places, self.layout.shoulder.values
        stretches = zip(places, places[1:], widths, widths[1:], strict=False)
        return next((max(0.0, start - s) for start, end, wide, later in stretches if end > s and later < wide), None)

    def is_paved(self, s: float, d: float) -> bool:
        return self.layout.nearside.at(s) - self.peel(s) <= self.outward * d <= self.layout.offside.at(s)

    def exit_start(self, s: float) -> float | None:
        """Where the exit begins that `s` lies beside."""
        index = bisect.bisect(exits := self.layout.exits, s) - 1
        return exits[index] if index >= 0 and s - exits[index] < self.exit_length else None

    def peel(self, s: float) -> float:
        """How far line 0 has moved off along a slip road."""
        start = self.exit_start(s)
        return 0.0 if start is None else EXIT_TAPER * (s - start)

    def _edge(self, number: int, s: float, inwards: int) -> float:
        """Of the first line from `number` towards the nearside, or else of the paving."""
        for each in range(number, min(self.layout.borders) - 1, -1):
            if line := self.line(each, s):
                return line.d + inwards * self.outward * line.width / 2
        return self.outward * self.layout.nearside.at(s)
