"""How far emergency steering may move the car (UN R79 5.1.6.2.3.1). Lengths are at full size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from lanewarden.config import Config
from lanewarden.signals import BOTH_SIDES, LineKind, Side
from lanewarden.timing import within
from lanewarden.units import clamp
from lanewarden.world.lane_view import LaneView

MAX_UNMARKED_OFFSET = 0.75  # m; UN R79 5.1.6.2.3.1.2
RESERVE = 0.15  # m kept to a marking, and to that offset, for the errors of sensing and steering

_LEAST_RESERVE, _RESERVE_TIME = 0.1, 0.0023  # m and s; those errors are smaller at town speeds, and larger when fast
_SWING, _SWING_SPEED = 0.016, 25.0  # m that a fast vehicle overshoots for each metre that it is longer; and m/s
_CAR_WHEELBASE = 3.0  # m
_MEMORY = 10.0  # s; the slowest lane change spends about this long on the line
_BLIND_MEMORY = 2.0  # s, by odometry alone
_REST = 0.65  # m from a line, where the car is left
_WIDEST = 1.2  # of the usual lane; a line further off belongs to another lane


def longer_than_a_car(config: Config) -> float:
    """By how much the wheelbase is."""
    return max(0.0, config.vehicle.wheelbase / config.road.scale - _CAR_WHEELBASE)


@dataclass(frozen=True, slots=True)
class Corridor:
    limits: Mapping[Side, float]  # for the middle of our front axle
    edges: Mapping[Side, float]  # of our lane; one that is not marked lies a lane's width from the other
    rest: float  # where to leave the car
    marked: bool  # on both sides
    over: Side  # the line of our own lane that we are on, or across
    swing: float = 0.0  # what the limits leave for a long vehicle that overshoots as its goal keeps moving

    def for_one_swerve(self, away: Side) -> "Corridor":
        """Round something that stands. That takes half of the swing."""
        return replace(self, limits={**self.limits, away: self.limits[away] + away.sign * self.swing / 2})

    def inside(self, position: float) -> float:
        return clamp(position, self.limits[Side.RIGHT], self.limits[Side.LEFT])


class HomeLane:
    """The last lane that the car was wholly in. During a lane change or a drift, that is still its own."""

    def __init__(self, config: Config) -> None:
        self._scale = config.road.scale
        self._width, self._half_car = config.road.lane_width / self._scale, config.vehicle.width / self._scale / 2
        self._longer = longer_than_a_car(config)
        self._lane, self._reserve, self._swing = 0, RESERVE, 0.0
        self._lines: dict[Side, tuple[float, float, bool]] = {}  # when it was seen, where, and whether it is painted

    def observe(self, now: float, view: LaneView) -> None:
        lines = {side: line for side in BOTH_SIDES if (line := view.line(side))}
        speed = view.speed / self._scale
        self._swing = _SWING * self._longer * min(1.0, speed / _SWING_SPEED) ** 2
        when_fast = _RESERVE_TIME * max(0.0, speed - _SWING_SPEED)
        self._reserve = min(RESERVE, _LEAST_RESERVE + _RESERVE_TIME * speed) + when_fast
        memory = _MEMORY if lines else _BLIND_MEMORY
        self._lines = {side: line for side, line in self._lines.items() if within(now, line[0], memory)}
        if self._lines and any(view.dtlm(side) < 0 for side in lines):
            return
        if view.lanes_crossed != self._lane:
            self._lane, self._lines = view.lanes_crossed, {}
        for side, line in lines.items():
            self._lines[side] = (now, view.edge(side) / self._scale, line.kind is not LineKind.EDGE)

    def corridor(self, position: float) -> Corridor:
        dtlm = {side: side.sign * (edge - position) - self._half_car for side, (_, edge, _) in self._lines.items()}
        ours = [side for side in dtlm if dtlm[side] + 2 * self._half_car < _WIDEST * self._width]
        marked = [side for side in ours if self._lines[side][2]]
        rooms = {
            side: min(dtlm.get(side, math.inf) - self._swing, math.inf if side in marked else MAX_UNMARKED_OFFSET)
            for side in BOTH_SIDES
        }
        limits = {side: position + side.sign * (room - self._reserve) for side, room in rooms.items()}
        over = next((side for side in dtlm if dtlm[side] < 0), Side.NONE)
        swing = self._swing * (len(marked) == 2)
        if limits[Side.LEFT] < limits[Side.RIGHT]:  # a narrow lane, or a longer way back than is allowed
            only = limits[over.opposite] if over and over.opposite not in marked else sum(limits.values()) / 2
            limits, swing = dict.fromkeys(BOTH_SIDES, only), 0.0
        edges = {side.opposite: self._lines[side][1] - side.sign * self._width for side in ours}
        edges |= {side: self._lines[side][1] for side in ours}
        spare = {side: side.sign * (edge - position) - self._half_car for side, edge in edges.items()} | dtlm
        low, high = (position + side.sign * (spare.get(side, math.inf) - _REST) for side in (Side.RIGHT, Side.LEFT))
        rest = clamp(position, low, high) if low < high else (low + high) / 2
        return Corridor(
            limits, edges, clamp(rest, limits[Side.RIGHT], limits[Side.LEFT]), len(marked) == 2, over, swing
        )
