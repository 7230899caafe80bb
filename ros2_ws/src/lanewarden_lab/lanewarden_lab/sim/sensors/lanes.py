"""The ideal lane sensor: what a good lane camera reports, with its noise but without pictures."""

import math
import random
from typing import NamedTuple

from lanewarden.config import Config
from lanewarden.signals import LaneLine, Lanes, LineColour, LineKind, Mount
from lanewarden_lab.sim.roads.layout import Profile
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.truth import RoadLine, Truth

_NOISE = (0.010, 0.0012, 0.00005)  # offset, slope and curvature at full size: once new in each picture, once slowly
_SLOW_NOISE_TIME = 1.0
_FIT_AHEAD = (0.0, 13.0, 28.0)  # m beyond the front axle
_FIT_RADII = 0.4  # it looks no further than this, in radii of the tightest bend
_REACH = 60.0


class _Border(NamedTuple):
    number: int | None  # None for the edge of the paving
    line: RoadLine
    offset: Profile


class LaneSensor:
    def __init__(self, config: Config, road: Road, noise: float, rate: float, rng: random.Random) -> None:
        self._road, self._rng = road, rng
        self._scale = scale = config.road.scale
        self._wheelbase = config.vehicle.wheelbase
        self._noise = (noise * _NOISE[0] * scale, noise * _NOISE[1], noise * _NOISE[2] / scale)
        self._memory = math.exp(-1 / (rate * _SLOW_NOISE_TIME))
        self._slow = [0.0, 0.0, 0.0]
        span = min(scale, _FIT_RADII * config.perception.tightest_radius / _FIT_AHEAD[-1])
        self._fit_at = [self._wheelbase + ahead * span for ahead in _FIT_AHEAD]
        self._mount = Mount(*(config.camera.position or (0.0, 0.0, 0.0)))

    def measure(self, stamp: float, truth: Truth) -> Lanes:
        road, renewal = self._road, math.sqrt(1 - self._memory**2)
        self._slow = [
            value * self._memory + self._rng.gauss(0, sigma * renewal)
            for value, sigma in zip(self._slow, self._noise, strict=True)
        ]
        borders = self._borders(truth.s)
        left = sorted((each for each in borders if each.line.d > truth.d), key=lambda each: each.line.d)
        right = sorted((each for each in borders if each.line.d <= truth.d), key=lambda each: -each.line.d)
        seen = [[self._line(border, truth) for border in side[:2]] + [None, None] for side in (left, right)]
        beside = (right if road.outward > 0 else left)[:1]
        beyond = min(road.shoulder(truth.s), road.shoulder(truth.s + _FIT_AHEAD[-1] * self._scale))
        nearside = max(0.0, beyond - beside[0].line.width / 2) if beside and beside[0].number == 0 else 0.0
        across = (left if road.outward > 0 else right)[:1]
        outermost = bool(across) and across[0].number == max(road.layout.borders)
        offside = max(0.0, road.spec.median_shoulder - across[0].line.width / 2) if outermost else 0.0
        return Lanes(
            stamp,
            left=seen[0][0],
            right=seen[1][0],
            far_left=seen[0][1],
            far_right=seen[1][1],
            shoulder_left=offside if road.outward > 0 else nearside,
            shoulder_right=nearside if road.outward > 0 else offside,
            mount=self._mount,
        )

    def _borders(self, s: float) -> list[_Border]:
        """The painted lines, the outermost ones even if bare, and the edge of a shoulder."""
        road, borders = self._road, self._road.layout.borders
        lines = {number: line for number in borders if (line := road.line(number, s))}
        outermost = (min(lines), max(lines))
        found = [
            _Border(number, line, borders[number].offset)
            for number, line in lines.items()
            if line.width or number in outermost
        ]
        if road.shoulder(s):
            edge = road.layout.nearside
            found.insert(0, _Border(None, RoadLine(road.outward * edge.at(s), LineKind.EDGE, 0.0), edge))
        if road.spec.median_shoulder:
            edge = road.layout.offside
            found.append(_Border(None, RoadLine(road.outward * edge.at(s), LineKind.EDGE, 0.0), edge))
        return found

    def _line(self, border: _Border, truth: Truth) -> LaneLine:
        """A parabola through three points of the line's inner edge. One that breaks off is seen up to there."""
        road, (x0, x1, x2), line, course = self._road, self._fit_at, border.line, border.offset
        edge = line.d - math.copysign(line.width / 2, line.d - truth.d)
        peels = bool(road.spec.exits) and road.outward * line.d <= road.layout.borders[0].offset.at(truth.s)
        step = None if course.level else course.next_step(truth.s)
        last = math.inf if step is None else step
        cos, tan = math.cos(truth.heading), math.tan(truth.heading)
        exit_ahead = peels and (road.exit_start(truth.s + x0) or road.exit_start(truth.s + x2))
        y0, y1, y2 = (
            (edge - truth.d + road.swing(truth.s, edge, x)) / cos
            + (road.outward * course.at(min(truth.s + x, last)) - line.d)
            - x * tan
            - (road.outward * road.peel(min(truth.s + x, exit_ahead + road.exit_length - 0.01)) if exit_ahead else 0.0)
            for x in self._fit_at
        )
        curvature = 2 * ((y2 - y1) / (x2 - x1) - (y1 - y0) / (x1 - x0)) / (x2 - x0)
        slope = (y1 - y0) / (x1 - x0) - curvature * (x0 + x1) / 2
        offset = y0 - (slope + curvature * x0 / 2) * x0
        errors = [slow + self._rng.gauss(0, sigma) for slow, sigma in zip(self._slow, self._noise, strict=True)]
        colour = LineColour.YELLOW if line.yellow else LineColour.WHITE
        return LaneLine(
            offset=offset + errors[0],
            slope=slope + errors[1],
            curvature=curvature + errors[2],
            kind=line.kind,
            colour=colour if line.width else LineColour.UNKNOWN,
            width=line.width,
            sigma=1.5 * self._noise[0],
            reach=min(_REACH * self._scale, max(last - truth.s, 1e-3)),
        )
