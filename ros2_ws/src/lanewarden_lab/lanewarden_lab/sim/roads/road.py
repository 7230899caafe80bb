"""Answers questions about a road's layout. Line 0 lies between lane 1 and the shoulder, line n beyond lane n."""

import bisect
import math

from lanewarden.signals import LineKind
from lanewarden.units import GRAVITY, scale_of
from lanewarden_lab.sim.roads.builder import layout_of
from lanewarden_lab.sim.roads.layout import Layout
from lanewarden_lab.sim.spec.road import RoadSpec
from lanewarden_lab.sim.truth import RoadLine

EXIT_TAPER = 0.04  # how fast a slip road's line leaves the carriageway

_EXIT_LENGTH = 30.0  # lane widths
_LEAST_LANE = 0.5  # of the usual width; a lane that has tapered to less no longer counts


class Road:
    def __init__(self, spec: RoadSpec, layout: Layout | None = None) -> None:
        self.spec = spec
        self.layout = layout or layout_of(spec)
        self.outward = 1 if spec.traffic_side == "right" else -1
        """The direction along `d` in which the lane numbers rise."""
        self.scale = scale_of(spec.lane_width)
        """The size of this road against a full-size one."""
        self.crossfall_accel = -GRAVITY * spec.crossfall
        self.exit_length = _EXIT_LENGTH * spec.lane_width
        self._last_lane = max(self.layout.borders)

    def line(self, number: int, s: float) -> RoadLine | None:
        border = self.layout.borders[number]
        if (paint := border.paint_at(s)) is None:
            return None
        return RoadLine(self.outward * border.offset.at(s), paint.kind, paint.width, paint.yellow)

    def cross_section(self) -> tuple[RoadLine, ...]:
        """The lines, and the nearside edge of the paving, at the start. For drawing."""
        lines = (self.line(number, 0.0) for number in self.layout.borders)
        return (*filter(None, lines), RoadLine(self.outward * self.layout.nearside.at(0.0), LineKind.EDGE, 0.0))

    def curvature(self, s: float, d: float = 0.0) -> float:
        """Of a path that runs along the road at `d`."""
        curvature = self.layout.curvature.at(s)
        return curvature / max(1 - curvature * d, 0.05) if d else curvature

    def swing(self, s: float, d: float, ahead: float) -> float:
        """How far a path along the road has left its tangent at `s`, `ahead` metres on."""
        return ahead**2 / 6 * (self.curvature(s, d) + 2 * self.curvature(s + ahead / 2, d))

    def to_vehicle(self, ego: tuple[float, float, float], s: float, d: float) -> tuple[float, float, float]:
        """A point's x and y, and the road's direction there, seen from `ego`, which is (s, d, heading)."""
        ego_s, ego_d, heading = ego
        along = s - ego_s
        chord_turn = along / 6 * (self.curvature(ego_s) + 2 * self.curvature(ego_s + along / 2))
        turn = along / 6 * (self.curvature(ego_s) + 4 * self.curvature(ego_s + along / 2) + self.curvature(s))
        chord = along * (math.sin(turn / 2) / (turn / 2) if turn else 1.0)
        x = chord * math.cos(chord_turn) - d * math.sin(turn)
        y = chord * math.sin(chord_turn) + d * math.cos(turn) - ego_d
        cos, sin = math.cos(heading), math.sin(heading)
        return x * cos + y * sin, y * cos - x * sin, turn - heading

    def lane_centre(self, lane: int) -> float:
        """Where the lane has its full width."""
        spec = self.spec
        return self.outward * ((lane - 0.5) * spec.lane_width if lane > 0 else -spec.shoulder / 2)

    def has_lane(self, lane: int, s: float) -> bool:
        """Whether a running lane is there to drive in at `s`."""
        borders = self.layout.borders
        if not 1 <= lane <= self._last_lane:
            return False
        return borders[lane].offset.at(s) - borders[lane - 1].offset.at(s) > _LEAST_LANE * self.spec.lane_width

    def lane_at(self, d: float, s: float = 0.0) -> int:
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
