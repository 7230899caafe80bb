"""The road's geometry. Line 0 lies between lane 1 and the shoulder, line n beyond lane n."""

import bisect
import math

from lanewarden.signals import LineKind
from lanewarden.units import GRAVITY, clamp, scale_of
from lanewarden_lab.sim.road_spec import RoadSpec
from lanewarden_lab.sim.truth import RoadLine

EXIT_TAPER = 0.04  # how fast a slip road's line leaves the carriageway

_KINDS = {"solid": LineKind.SOLID, "dashed": LineKind.DASHED, "double": LineKind.DOUBLE, "none": LineKind.EDGE}
_TRANSITION_RADII = 1.0  # a hairpin's easing is no longer than this
# In lane widths.
_TRANSITION_LENGTH = 27.0
_EXIT_LENGTH = 30.0
_NEARSIDE_STRIP = 0.08  # pavement beyond the line where there is no shoulder
_OFFSIDE_STRIP = 0.2


class Road:
    def __init__(self, spec: RoadSpec) -> None:
        self.spec = spec
        self.outward = 1 if spec.traffic_side == "right" else -1
        """The direction along `d` in which the lane numbers rise."""
        self.scale = scale_of(spec.lane_width)
        """The size of this road against a full-size one."""
        self.crossfall_accel = -GRAVITY * spec.crossfall
        self.exit_length = _EXIT_LENGTH * spec.lane_width
        self._exits = sorted(spec.exits)
        self.lines = tuple(self._make_line(index) for index in range(spec.lanes + spec.two_way + 1))
        self._knots, self._curvatures = [0.0], [1 / spec.radius if spec.radius else 0.0]
        for bend in sorted(spec.bends, key=lambda bend: bend.s):
            start = max(bend.s, self._knots[-1] + 1e-6)
            before, after = self._curvatures[-1], 1 / bend.radius if bend.radius else 0.0
            length = min(_TRANSITION_LENGTH * spec.lane_width, _TRANSITION_RADII / max(abs(before), abs(after), 1e-9))
            self._knots += [start, start + length]
            self._curvatures += [before, after]

    def cross_section(self) -> tuple[RoadLine, ...]:
        """The lines, and the outer edge of the shoulder, for drawing."""
        return (*self.lines, RoadLine(-self.outward * self.nearside_pavement(0.0), LineKind.EDGE, 0.0))

    def curvature(self, s: float, d: float = 0.0) -> float:
        """Of a path that runs along the road at `d`."""
        after = bisect.bisect(self._knots, s)
        if after in (0, len(self._knots)):
            curvature = self._curvatures[after - 1 if after else 0]
        else:
            share = (s - self._knots[after - 1]) / (self._knots[after] - self._knots[after - 1])
            curvature = self._curvatures[after - 1] + share * (self._curvatures[after] - self._curvatures[after - 1])
        return curvature / max(1 - curvature * d, 0.05)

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
        spec = self.spec
        return self.outward * ((lane - 0.5) * spec.lane_width if lane > 0 else -spec.shoulder / 2)

    def lane_at(self, d: float) -> int:
        """The lane that holds `d`, or the nearest one."""
        lane = math.floor(self.outward * d / self.spec.lane_width) + 1
        return int(clamp(lane, 0 if self.spec.shoulder > 0 else 1, len(self.lines) - 1))

    def edges(self, lane: int, s: float) -> tuple[float, float]:
        """The `d` of a lane's left and right inner edge. The shoulder ends where the pavement does."""
        offside = self.lines[lane].d - self.outward * self.lines[lane].width / 2
        if lane == 0:
            nearside = -self.outward * self.nearside_pavement(s)
        else:
            nearside = self.lines[lane - 1].d + self.outward * self.lines[lane - 1].width / 2
        return (offside, nearside) if self.outward > 0 else (nearside, offside)

    def shoulder(self, s: float) -> float:
        ended = self.spec.shoulder_ends is not None and s >= self.spec.shoulder_ends
        return 0.0 if ended else self.spec.shoulder

    def nearside_pavement(self, s: float) -> float:
        """How far the pavement reaches beyond the middle of line 0, exits aside."""
        return self.shoulder(s) or self._strip(self.lines[0], _NEARSIDE_STRIP)

    @property
    def offside_pavement(self) -> float:
        """How far the pavement reaches from line 0, across all the lanes."""
        return abs(self.lines[-1].d) + (self.spec.median_shoulder or self._strip(self.lines[-1], _OFFSIDE_STRIP))

    def exit_start(self, s: float) -> float | None:
        """Where the exit begins that `s` lies beside."""
        index = bisect.bisect(self._exits, s) - 1
        return self._exits[index] if index >= 0 and s - self._exits[index] < self.exit_length else None

    def peel(self, s: float) -> float:
        """How far line 0 has moved off along a slip road."""
        start = self.exit_start(s)
        return 0.0 if start is None else EXIT_TAPER * (s - start)

    def _strip(self, line: RoadLine, share: float) -> float:
        return line.width / 2 + share * self.spec.lane_width if line.width else 0.0

    def _make_line(self, index: int) -> RoadLine:
        spec, markings = self.spec, self.spec.markings
        name = markings.nearside if index == 0 else markings.offside if index >= spec.lanes else markings.between
        width = spec.line_width * {"none": 0, "double": 3}.get(name, 1)
        return RoadLine(self.outward * index * spec.lane_width, _KINDS[name], width, markings.colour == "yellow")
