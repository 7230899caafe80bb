"""Which lane the guard holds: the last that the car was wholly in, unless it is too far into a free one beside it."""

from lanewarden.control.lane_position import place_in_lane
from lanewarden.signals import BOTH_SIDES, LineKind, Side
from lanewarden.world.lane_view import LaneView
from lanewarden.world.situation import Body, Neighbour, Road, Situation
from lanewarden.world.tracks import ONCOMING

# At full size.
_TURNING_LAG, _TURNING_ACCEL = 0.4, 2.0  # s and m/s² with which a sideways movement is taken out
_FREE_TIME = 2.0  # s for which the other lane must stay clear beside us
_FREE_ROOM = 3.0  # m


class HomeLane:
    def __init__(self, body: Body, scale: float) -> None:
        self._body, self._scale = body, scale
        self._lane: int | None = None  # as `lanes_crossed` counts
        self._place = 0.0
        self._dashed = dict.fromkeys(BOTH_SIDES, False)
        self._moved_over = False
        self.wrong_side = False
        """The lane that the car is straying into may be the oncoming traffic's."""
        self._unmarked = False

    def observe(self, view: LaneView, in_charge: bool) -> None:
        """Call it in every cycle in which the lane is seen."""
        inside = all(view.dtlm(side) > 0 for side in BOTH_SIDES)
        self.wrong_side = self.wrong_side and in_charge and self._lane != view.lanes_crossed
        if self._lane is None or (inside and not self.wrong_side) or abs(view.lanes_crossed - self._lane) > 1:
            self._lane, self._moved_over = view.lanes_crossed, False
        lane_width = view.left_edge - view.right_edge
        far = all(view.dtlm(side) + view.half_track > lane_width for side in BOTH_SIDES if view.seen(side))
        self._unmarked = self._unmarked if in_charge else far and self._lane == view.lanes_crossed
        if self._unmarked:  # a line that is more than a lane away says nothing of where our lane lies
            self._place = self._place if in_charge else view.front_position / self._scale
        elif self._lane == view.lanes_crossed:
            self._place = view.centre / self._scale
            for side in BOTH_SIDES:
                line = view.line(side)
                self._dashed[side] = self._dashed[side] if line is None else line.kind is LineKind.DASHED

    def goal(self, situation: Situation) -> float:
        if self._unmarked:
            return self._place
        if not self._moved_over and (side := self._committed_side(situation)):
            self._lane, self._moved_over = (self._lane or 0) + side.sign, True
            self._place += side.sign * (situation.left.edge - situation.right.edge + situation.left.width)
        return place_in_lane(situation, self._body) if self._lane == situation.lanes_crossed else self._place

    def _committed_side(self, situation: Situation) -> Side:
        speed, width = situation.lateral_speed, situation.left.edge - situation.right.edge
        ends_at = situation.position + speed * _TURNING_LAG + speed * abs(speed) / (2 * _TURNING_ACCEL) - self._place
        side = Side.LEFT if ends_at > 0 else Side.RIGHT
        if abs(ends_at) < width / 2 or not self._dashed[side]:
            return Side.NONE
        middle = self._place + side.sign * width
        in_it = [other for other in situation.neighbours if abs(other.position - middle) < width / 2]
        self.wrong_side = not self._goes_our_way(situation.road, side, in_it)
        return Side.NONE if self.wrong_side or any(_comes_level(other, situation.speed) for other in in_it) else side

    def _goes_our_way(self, road: Road, side: Side, in_it: list[Neighbour]) -> bool:
        """With no map, the lane beside the slowest may be that of the oncoming traffic."""
        if any(other.speed < -ONCOMING for other in in_it):
            return False
        shown = road.lanes is not None or self._dashed[road.slow_side] or any(each.speed > ONCOMING for each in in_it)
        return side is road.slow_side or (shown and not road.two_way)


def _comes_level(other: Neighbour, speed: float) -> bool:
    gain = (other.speed - speed) * _FREE_TIME
    return other.ahead + min(0.0, gain) < _FREE_ROOM and other.behind - max(0.0, gain) < _FREE_ROOM
