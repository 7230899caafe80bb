"""Keeps the two edges of the ego lane, and decides which reported lines are still those edges."""

from collections.abc import Mapping

from lanewarden.config import Config
from lanewarden.signals import BOTH_SIDES, LaneLine, Side
from lanewarden.timing import within

LINE_MEMORY = 0.4  # s that a line counts as seen after its last picture

_MATCH = 0.14  # of the lane width: a line further than this from its edge is another line
_WIDEST = 1.4  # of the usual lane width; anything wider has lost a divider or gained a slip road
_WIDTH_TIME = 0.25


class LaneEdges:
    def __init__(self, config: Config) -> None:
        self._usual_width = config.road.lane_width
        self.edge = {Side.LEFT: 0.0, Side.RIGHT: 0.0}
        self.lanes_crossed = 0
        self.last_seen: float | None = None
        self._lines: dict[Side, tuple[float, LaneLine]] = {}

    @property
    def width(self) -> float:
        return self.edge[Side.LEFT] - self.edge[Side.RIGHT] or 0.96 * self._usual_width

    def line(self, side: Side, stamp: float) -> LaneLine | None:
        """The line on that side, if it was seen shortly before the picture at `stamp`."""
        seen, line = self._lines.get(side, (None, None))
        return line if within(stamp, seen, LINE_MEMORY) else None

    def match(
        self, stamp: float, position: float, measured: Mapping[Side, float], lines: Mapping[Side, LaneLine]
    ) -> dict[Side, float]:
        """Take in where the lines were measured. Returns how far each known edge lies from its measurement."""
        misses = {side: self.edge[side] - at for side, at in measured.items()}
        matched = {side: miss for side, miss in misses.items() if abs(miss) < _MATCH * self.width}
        if not matched or self.last_seen is None:
            self._start_new_lane(stamp, position, measured, lines)
            return {}
        matched = {side: miss for side, miss in matched.items() if self.line(side, stamp)} or matched
        common = sum(matched.values()) / len(matched)
        gain = min(1.0, abs(stamp - self.last_seen) / _WIDTH_TIME)
        for side, at in measured.items():
            if side in matched:
                self.edge[side] -= gain * (matched[side] - common)
            elif self.line(side, stamp) is None and self._makes_a_lane(side, at + common):
                self.edge[side] = at + common
            else:
                continue
            self._lines[side] = (stamp, lines[side])
        self.last_seen = stamp
        return matched

    def _makes_a_lane(self, side: Side, at: float) -> bool:
        return 0 < side.sign * (at - self.edge[side.opposite]) < _WIDEST * self._usual_width

    def _start_new_lane(
        self, stamp: float, position: float, measured: Mapping[Side, float], lines: Mapping[Side, LaneLine]
    ) -> None:
        """No line is where it was: the car has crossed one, or the lane is new, or this picture is wrong."""
        width = self.width
        crossed = self._crossing(position, measured)
        if crossed is Side.NONE and within(stamp, self.last_seen, LINE_MEMORY):
            return
        kept = dict(measured)
        if len(kept) == 2 and kept[Side.LEFT] - kept[Side.RIGHT] > _WIDEST * self._usual_width:
            del kept[max(kept, key=lambda side: abs(kept[side] - position))]
        for side in BOTH_SIDES:
            self.edge[side] = kept[side] if side in kept else kept[side.opposite] + side.sign * width
        self.lanes_crossed += crossed.sign
        self._lines = {side: (stamp, lines[side]) for side in kept}
        self.last_seen = stamp

    def _crossing(self, position: float, measured: Mapping[Side, float]) -> Side:
        if self.last_seen is None:
            return Side.NONE
        for side in BOTH_SIDES:
            shifts = [side.sign * (at - self.edge[which]) / self.width for which, at in measured.items()]
            near_that_line = side.sign * (self.edge[side] - position) < 0.3 * self.width
            if near_that_line and any(0.75 < shift < 1.35 for shift in shifts):
                return side
        return Side.NONE
