"""What the camera says of the lines and of the strips between them, steadied by a vote over a fixed time."""

from collections import deque
from dataclasses import dataclass
from statistics import median
from typing import TypeVar

from lanewarden.config import Config
from lanewarden.signals import BOTH_SIDES, LaneLine, Lanes, LineKind, Side
from lanewarden.timing import Stopwatch
from lanewarden.world.lane_view import LaneView
from lanewarden.world.situation import Boundary, Stretch

VOTE_TIME = 0.6  # s
SLIP_LANE_LENGTH = 600.0  # m; a lane that began less far back may be about to end
USUAL_LINE_WIDTH = 0.15  # m

_LEAST_VOTES = 3  # for a slow camera
_LANE_SHARE = 0.88  # of our own lane's width; a narrower strip between two painted lines is no lane
_CLOSED_TIME = 1.0  # s for which a side must be seen to have no lane, before one counts as new
_SPARE = 0.2  # m beyond the vehicle's width
_FURTHEST, _UNTOLD = 45.0, 25.0  # m to which a width is believed: at most, and where no line gives its reach
_FURTHEST_RADII = 0.4  # of the tightest bend; further on, a parabola has left the line
_TAPER = 0.6  # m of narrowing within the view that noise does not explain

_Ballot = TypeVar("_Ballot")
_Reach = tuple[float, bool]
"""The odometer's reading up to which a strip is wide enough, and whether it ends there."""


@dataclass(frozen=True, slots=True)
class _Vote:
    kind: LineKind
    width: float
    lane_beyond: bool
    shoulder: float | None
    beyond: _Reach | None


class Markings:
    """Lengths are at full size."""

    def __init__(self, config: Config) -> None:
        self._scale = scale = config.road.scale
        self._needed = config.vehicle.width / scale + _SPARE
        self._furthest = min(_FURTHEST, _FURTHEST_RADII * config.perception.tightest_radius / scale)
        self._stamp: float | None = None
        self._lane = 0
        self._verdicts: dict[Side, _Vote] = {}
        self._start_lane(None)

    def observe(self, view: LaneView, lanes: Lanes, odometer: float) -> None:
        if view.lanes_crossed != self._lane:
            side = Side.LEFT if view.lanes_crossed > self._lane else Side.RIGHT
            self._lane = view.lanes_crossed
            self._start_lane(self._reach_beyond(side))
        if lanes.stamp == self._stamp:
            return
        self._stamp, self._verdicts = lanes.stamp, {}
        seen = {side: line for side in BOTH_SIDES if (line := lanes.line(side)) and view.seen(side)}
        for side, line in seen.items():
            vote = self._vote(side, line, view, lanes, odometer)
            _add(self._votes[side], lanes.stamp, vote)
            closed = vote.kind not in (LineKind.DASHED, LineKind.UNKNOWN) and not vote.lane_beyond
            if self._closed[side].held(lanes.stamp, closed, _CLOSED_TIME):
                self._closed_at[side] = odometer
        if len(seen) == 2:
            _add(self._own, lanes.stamp, self._reach(seen[Side.LEFT], seen[Side.RIGHT], 0.0, odometer))

    def boundary(self, side: Side, view: LaneView, odometer: float) -> Boundary:
        if side not in self._verdicts:
            self._verdicts[side] = self._count(side)
        verdict, closed_at = self._verdicts[side], self._closed_at.get(side)
        return Boundary(
            view.edge(side) / self._scale,
            verdict.width,
            view.seen(side),
            verdict.kind or None,
            verdict.lane_beyond,
            verdict.shoulder,
            _stretch(verdict.beyond, odometer),
            closed_at is not None and odometer - closed_at < SLIP_LANE_LENGTH,
        )

    def own(self, odometer: float) -> Stretch:
        """Until both of its sides have been seen from within, what was seen from the lane before still holds."""
        reaches = [reach for _, reach in self._own]
        return _stretch(_agreed(reaches) if len(reaches) >= _LEAST_VOTES else self._inherited, odometer)

    def _start_lane(self, inherited: _Reach | None) -> None:
        self._votes: dict[Side, deque[tuple[float, _Vote]]] = {side: deque() for side in BOTH_SIDES}
        self._own: deque[tuple[float, _Reach]] = deque()
        self._verdicts = {}
        self._closed = {side: Stopwatch() for side in BOTH_SIDES}
        self._closed_at: dict[Side, float] = {}
        self._inherited = inherited

    def _vote(self, side: Side, line: LaneLine, view: LaneView, lanes: Lanes, odometer: float) -> _Vote:
        left, scale = side is Side.LEFT, self._scale
        far, shoulder = (lanes.far_left, lanes.shoulder_left) if left else (lanes.far_right, lanes.shoulder_right)
        shoulder = shoulder / scale if shoulder is not None and shoulder >= 0 else None
        strip = abs(far.offset - line.offset) - line.width if far and far.kind is not LineKind.EDGE else 0.0
        beyond = None
        if far is not None:
            beyond = self._reach(*((far, line) if left else (line, far)), line.width, odometer)
        elif shoulder is not None and shoulder > self._needed:
            beyond = (odometer + _UNTOLD, False)
        width = line.width / scale if line.width > 0 else USUAL_LINE_WIDTH
        return _Vote(line.kind, width, strip > _LANE_SHARE * (view.left_edge - view.right_edge), shoulder, beyond)

    def _reach(self, left: LaneLine, right: LaneLine, paint: float, odometer: float) -> _Reach:
        """A strip that is seen to narrow is taken to go on narrowing."""
        scale = self._scale
        told = min(left.reach or _UNTOLD * scale, right.reach or _UNTOLD * scale) / scale
        sight = min(told, self._furthest)
        near, far = ((left.y_at(x) - right.y_at(x) - paint) / scale for x in (0.0, sight * scale))
        if near < self._needed:
            return odometer, True
        if near - far > _TAPER:
            return odometer + sight * (near - self._needed) / (near - far), True
        return odometer + min(told, _FURTHEST), False

    def _reach_beyond(self, side: Side) -> _Reach | None:
        return _agreed([vote.beyond for _, vote in self._votes[side] if vote.beyond])

    def _count(self, side: Side) -> _Vote:
        votes = [vote for _, vote in self._votes[side]]
        kinds = [vote.kind for vote in votes if vote.kind is not LineKind.UNKNOWN]
        widths = [vote.shoulder for vote in votes if vote.shoulder is not None]
        return _Vote(
            max(kinds, key=kinds.count, default=LineKind.UNKNOWN),
            votes[-1].width if votes else USUAL_LINE_WIDTH,
            2 * sum(vote.lane_beyond for vote in votes) > len(votes),
            median(widths) if 2 * len(widths) > len(votes) else None,
            self._reach_beyond(side),
        )


def _add(votes: deque[tuple[float, _Ballot]], stamp: float, vote: _Ballot) -> None:
    votes.append((stamp, vote))
    while len(votes) > _LEAST_VOTES and not 0 <= stamp - votes[0][0] <= VOTE_TIME:
        votes.popleft()


def _agreed(reaches: list[_Reach]) -> _Reach | None:
    if not reaches:
        return None
    ends = 2 * sum(ends for _, ends in reaches) > len(reaches)
    return median(place for place, each in reaches if each is ends), ends


def _stretch(reach: _Reach | None, odometer: float) -> Stretch:
    return Stretch() if reach is None else Stretch(reach[0] - odometer, reach[1])
