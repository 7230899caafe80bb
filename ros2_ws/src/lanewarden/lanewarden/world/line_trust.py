"""How far to trust each line for the direction of the lane. A line that peels off at an exit gets no trust."""

import math
from collections.abc import Mapping

from lanewarden.config import Config
from lanewarden.signals import LaneLine, Side

# m at full size.
_LOOK_AHEAD = 30.0
_AGREEMENT = 0.1
_PARTING = 0.5  # lines that spread by more than this within the look-ahead no longer bound one lane

_LOOK_AHEAD_RADII = 0.4  # of the tightest bend; further on, a parabola has left the line
_NEARSIDE_ODDS = 4.0  # in doubt, it is the nearside line that leaves


class LineTrust:
    def __init__(self, config: Config) -> None:
        self._scale = config.road.scale
        self._look_ahead = min(_LOOK_AHEAD * self._scale, _LOOK_AHEAD_RADII * config.perception.tightest_radius)
        self._lane_width = config.road.lane_width
        self._offside = Side.LEFT if config.road.traffic_side == "right" else Side.RIGHT
        self._parted = False

    def weigh(self, lines: Mapping[Side, LaneLine], heading: float, curvature: float) -> dict[Side, float]:
        """Weights that add up to 1. The line that better fits the lane as known so far counts for more."""
        if len(lines) == 1:
            return dict.fromkeys(lines, 1.0)
        ahead = min(self._look_ahead, *(line.reach or math.inf for line in lines.values()))
        swing = {side: line.y_at(ahead) - line.offset for side, line in lines.items()}
        slope, bend = -math.tan(heading), curvature * ahead**2 / 2
        doubt = {
            side: (swing[side] - slope * ahead - bend) ** 2 + ((line.slope - slope) * ahead) ** 2
            for side, line in lines.items()
        }
        # In a bend the inner line swings further.
        concentric = math.prod(line.curvature for line in lines.values()) * self._lane_width * ahead**2 / 2
        parting = _PARTING * self._scale / (2 if self._parted else 1)
        self._parted = swing[Side.LEFT] - swing[Side.RIGHT] - concentric > parting
        floor = (_AGREEMENT * self._scale) ** 2
        if self._parted:
            offside, nearside = self._offside, self._offside.opposite
            return {offside if doubt[offside] < _NEARSIDE_ODDS * (doubt[nearside] + floor) else nearside: 1.0}
        trust = {side: 1 / (floor + value) for side, value in doubt.items()}
        return {side: value / sum(trust.values()) for side, value in trust.items()}
