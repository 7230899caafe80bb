"""The ideal lane sensor: what a good lane camera reports, with its noise but without pictures."""

import math
import random

from lanewarden.config import Config
from lanewarden.signals import LaneLine, Lanes, LineColour, LineKind, Mount
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.truth import RoadLine, Truth

_NOISE = (0.010, 0.0012, 0.00005)  # offset, slope and curvature at full size: once new in each picture, once slowly
_SLOW_NOISE_TIME = 1.0
_FIT_AHEAD = (0.0, 13.0, 28.0)  # m beyond the front axle
_FIT_RADII = 0.4  # it looks no further than this, in radii of the tightest bend
_REACH = 60.0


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
        lines = list(road.lines)
        if road.shoulder(truth.s):
            lines.insert(0, RoadLine(-road.outward * road.shoulder(truth.s), LineKind.EDGE, 0.0))
        painted = [line for line in lines if line.width or line in (lines[0], lines[-1])]
        left = sorted((line for line in painted if line.d > truth.d), key=lambda line: line.d)
        right = sorted((line for line in painted if line.d <= truth.d), key=lambda line: -line.d)
        seen = [[self._line(line, truth) for line in side[:2]] + [None, None] for side in (left, right)]
        beyond = road.shoulder(truth.s + _FIT_AHEAD[-1] * self._scale)
        nearside = max(0.0, beyond - road.lines[0].width / 2) if truth.lane == 1 else 0.0
        return Lanes(
            stamp,
            left=seen[0][0],
            right=seen[1][0],
            far_left=seen[0][1],
            far_right=seen[1][1],
            shoulder_left=0.0 if road.outward > 0 else nearside,
            shoulder_right=nearside if road.outward > 0 else 0.0,
            mount=self._mount,
        )

    def _line(self, line: RoadLine, truth: Truth) -> LaneLine:
        """A parabola through three points of the line's inner edge."""
        road, (x0, x1, x2) = self._road, self._fit_at
        edge = line.d - math.copysign(line.width / 2, line.d - truth.d)
        peels = road.outward * line.d <= 0 and bool(road.spec.exits)
        cos, tan = math.cos(truth.heading), math.tan(truth.heading)
        exit_ahead = peels and (road.exit_start(truth.s + x0) or road.exit_start(truth.s + x2))
        y0, y1, y2 = (
            (edge - truth.d + road.swing(truth.s, edge, x)) / cos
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
            reach=_REACH * self._scale,
        )
