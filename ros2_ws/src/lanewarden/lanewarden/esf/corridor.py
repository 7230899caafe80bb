"""How far emergency steering may move the car (UN R79 5.1.6.2.3.1). Lengths are at full size."""

from collections.abc import Mapping
from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.lane_view import LaneView
from lanewarden.signals import BOTH_SIDES, LineKind, Side
from lanewarden.timing import within
from lanewarden.units import clamp

MAX_UNMARKED_OFFSET = 0.75  # m; UN R79 5.1.6.2.3.1.2
RESERVE = 0.14  # m kept to a marking, and to that offset, for the errors of sensing and steering

_MEMORY = 10.0  # s; the slowest lane change spends about this long on the line
_REST = 0.5  # m inside a marked limit, where the car is left


@dataclass(frozen=True, slots=True)
class Corridor:
    limits: Mapping[Side, float]  # for the middle of our front axle
    next_lane: Mapping[Side, float]  # its middle, where a lane change or a drift is taken to end
    rest: float  # where to leave the car
    marked: bool  # on both sides
    over: Side  # the line of our own lane that we are on, or across

    def inside(self, position: float) -> float:
        return clamp(position, self.limits[Side.RIGHT], self.limits[Side.LEFT])


class HomeLane:
    """The last lane that the car was wholly in. During a lane change or a drift, that is still its own."""

    def __init__(self, config: Config) -> None:
        self._scale = config.road.scale
        self._to_next_middle = (config.road.lane_width + config.vehicle.width) / 2 / self._scale
        self._lane = 0
        self._lines: dict[Side, tuple[float, float, bool]] = {}  # when it was seen, where, and whether it is painted

    def observe(self, now: float, view: LaneView) -> None:
        lines = {side: line for side in BOTH_SIDES if (line := view.line(side))}
        at_home = any(within(now, seen, _MEMORY) for seen, _, _ in self._lines.values())
        if at_home and any(view.dtlm(side) < 0 for side in lines):
            return
        if view.lanes_crossed != self._lane:
            self._lane, self._lines = view.lanes_crossed, {}
        for side, line in lines.items():
            self._lines[side] = (now, view.edge(side), line.kind is not LineKind.EDGE)

    def corridor(self, now: float, view: LaneView) -> Corridor:
        position, limits, rests, next_lane = view.front_position / self._scale, {}, {}, {}
        over, marked = Side.NONE, True
        for side in BOTH_SIDES:
            seen, edge, painted = self._lines.get(side, (None, 0.0, False))
            known = within(now, seen, _MEMORY)
            dtlm = (side.sign * (edge - view.front_position) - view.half_track) / self._scale
            room = dtlm if known else MAX_UNMARKED_OFFSET
            if not (known and painted):
                room, marked = min(room, MAX_UNMARKED_OFFSET), False
            limits[side] = position + side.sign * (room - RESERVE)
            rests[side] = position + side.sign * (dtlm - RESERVE - _REST) if known else limits[side]
            next_lane[side] = position + side.sign * ((dtlm if known else room) + self._to_next_middle)
            over = side if known and dtlm < 0 else over
        if limits[Side.LEFT] < limits[Side.RIGHT]:  # a narrow lane, or a way back that is longer than is allowed
            unmarked_way_back = over is not Side.NONE and not marked
            only = limits[over.opposite] if unmarked_way_back else sum(limits.values()) / 2
            limits = dict.fromkeys(BOTH_SIDES, only)
        low, high = rests[Side.RIGHT], rests[Side.LEFT]
        rest = clamp(position, low, high) if low < high else (low + high) / 2
        return Corridor(limits, next_lane, clamp(rest, limits[Side.RIGHT], limits[Side.LEFT]), marked, over)
