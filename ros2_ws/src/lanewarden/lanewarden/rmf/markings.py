"""What the camera says of one side of the lane, steadied so that a few wrong pictures decide nothing."""

from collections import deque
from statistics import median

from lanewarden.control.lane_view import LaneView
from lanewarden.rmf.situation import Boundary
from lanewarden.signals import Lanes, LineKind, Side

_PICTURES = 21
_LANE_SHARE = 0.88  # of our own lane's width; a narrower strip between two painted lines is no lane
_USUAL_LINE_WIDTH = 0.15  # m


class Marking:
    def __init__(self, side: Side, scale: float) -> None:
        self._side, self._scale = side, scale
        self._votes: deque[tuple[LineKind, bool, float | None]] = deque(maxlen=_PICTURES)
        self._stamp: float | None = None
        self._lanes_crossed = 0
        self._verdict: tuple[LineKind | None, bool, float | None] = (None, False, None)
        self._width = _USUAL_LINE_WIDTH

    def boundary(self, view: LaneView, lanes: Lanes) -> Boundary:
        if view.lanes_crossed != self._lanes_crossed:
            self._lanes_crossed, self._verdict = view.lanes_crossed, (None, False, None)
            self._votes.clear()
        if lanes.stamp != self._stamp:
            self._stamp = lanes.stamp
            self._vote(view, lanes)
        return Boundary(view.edge(self._side) / self._scale, self._width, view.seen(self._side), *self._verdict)

    def _vote(self, view: LaneView, lanes: Lanes) -> None:
        line = lanes.line(self._side)
        if line is None or not view.seen(self._side):
            return
        left = self._side is Side.LEFT
        far, shoulder = (lanes.far_left, lanes.shoulder_left) if left else (lanes.far_right, lanes.shoulder_right)
        strip = abs(far.offset - line.offset) - line.width if far and far.kind is not LineKind.EDGE else 0.0
        self._votes.append((line.kind, strip > _LANE_SHARE * (view.left_edge - view.right_edge), shoulder))
        self._width = line.width / self._scale if line.width > 0 else _USUAL_LINE_WIDTH

        kinds = [kind for kind, _, _ in self._votes if kind is not LineKind.UNKNOWN]
        widths = [width / self._scale for _, _, width in self._votes if width is not None and width >= 0]
        self._verdict = (
            max(kinds, key=kinds.count, default=None),
            2 * sum(lane for _, lane, _ in self._votes) > len(self._votes),
            median(widths) if 2 * len(widths) > len(self._votes) else None,
        )
