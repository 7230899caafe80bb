"""Says which of the tracked lines bound the car's lane, and what lies beyond them."""

import math
from dataclasses import dataclass, replace

from lanewarden.config import Config
from lanewarden.perception.tracker import Tracker
from lanewarden.signals import LaneLine, LineColour, LineKind

# In usual lane widths.
NARROWEST_LANE = 0.55
WIDEST_LANE = 1.4
FURTHEST_EGO_LINE = 1.15
SWAP_HYSTERESIS = 0.02  # m
NARROWEST_SHOULDER = 0.5  # m
SIGMA_FLOOR = 0.014  # m: what the filter cannot know, such as the error in the marking's width
EDGE_SIGMA_FLOOR = 0.06
GUESSED_SIGMA_FLOOR = 0.08
HILL_SIGMA = 55.0  # m for each 1/m of vertical curvature, which changes in ways that one figure for it cannot show
# A line that comes into view only far ahead, as through a narrow lens, is carried back to the car from there.
SEEN_FROM = 9.0  # m
BLIND_SPOT_SIGMA, BLIND_SPOT_BEND = 0.005, 1.5  # for each metre beyond that; and for each 1/m of the road's bends
NEW_ROAD, NEW_ROAD_DOUBT = 20.0, 3.0  # m; until it has been driven, that stretch has never been seen at all
YELLOW_PRECEDENCE = 4.0  # over a white rival, as in road works
FADING_TIME = 0.1  # s unseen that halve a line's claim against a rival
MAX_SIGMA = 0.25
MAX_SLOPE, MAX_CURVATURE = 1.2, 0.4  # beyond these a parabola describes no line


@dataclass(frozen=True)
class Flank:
    """One side of the car."""

    near: LaneLine | None = None
    far: LaneLine | None = None
    shoulder: float | None = None


@dataclass(frozen=True)
class _Candidate:
    line: LaneLine
    aside: float  # from the car's centre to the line's middle, left positive
    evidence: float
    on_left: bool


class LaneAssignment:
    """Takes full-size lengths from the tracker and gives real ones."""

    def __init__(self, config: Config) -> None:
        self._scale = config.road.scale
        self._lane = config.road.lane_width / self._scale
        self._wheelbase = config.vehicle.wheelbase / self._scale

    def assign(self, tracker: Tracker, guessed: bool) -> tuple[Flank, Flank]:
        """The left flank and the right."""
        lines: list[_Candidate] = []
        edges: list[_Candidate] = []
        for candidate in sorted(self._candidates(tracker, guessed), key=lambda candidate: -candidate.evidence):
            if candidate.line.kind is LineKind.EDGE:
                edges.append(candidate)
            elif all(abs(candidate.aside - other.aside) > NARROWEST_LANE * self._lane for other in lines):
                lines.append(candidate)
        left, right = (self._outwards(lines, edges, on_left) for on_left in (True, False))
        if left and right and left[0].aside - right[0].aside > WIDEST_LANE * self._lane:  # a line between is hidden
            left, right = ([], right) if left[0].aside > -right[0].aside else (left, [])
        return self._flank(left), self._flank(right)

    def _candidates(self, tracker: Tracker, guessed: bool) -> list[_Candidate]:
        candidates = []
        for index, track in enumerate(tracker.tracks):
            if not track.confirmed or track.turned_off:
                continue
            middle = LaneLine(*tracker.road.curve(index))
            aside = middle.y_at(self._wheelbase / 2)
            if track.on_left is None or abs(aside) > SWAP_HYSTERESIS:
                track.on_left = aside > 0
            floor = GUESSED_SIGMA_FLOOR if guessed else EDGE_SIGMA_FLOOR if track.is_edge else SIGMA_FLOOR
            sigma = (tracker.road.sigma(index, self._wheelbase) ** 2 + floor**2) ** 0.5
            if sigma > MAX_SIGMA or abs(middle.slope) > MAX_SLOPE or abs(middle.curvature) > MAX_CURVATURE:
                continue
            unseen = max(0.0, track.span[0] - SEEN_FROM) * (1 + NEW_ROAD_DOUBT * math.exp(-tracker.driven / NEW_ROAD))
            blind_spot = unseen * (BLIND_SPOT_SIGMA + BLIND_SPOT_BEND * tracker.road.winding)
            sigma = math.hypot(sigma, blind_spot, HILL_SIGMA * tracker.road.hilliness)
            standing = track.evidence / (1 + track.unseen_time / FADING_TIME)
            standing *= (YELLOW_PRECEDENCE if track.colour is LineColour.YELLOW else 1) / (1 + 2 * track.doubtful)
            inner = middle.offset - track.width / 2 * (1 if track.on_left else -1)
            line = LaneLine(inner, middle.slope, middle.curvature, track.kind, track.colour, track.width, sigma)
            line = replace(
                line, reach=max(track.reach, 0), curvature_rate=tracker.road.bend_rate, doubtful=track.doubtful
            )
            candidates.append(_Candidate(line, aside, standing, track.on_left))
        return candidates

    def _outwards(self, lines: list[_Candidate], edges: list[_Candidate], on_left: bool) -> list[_Candidate]:
        """One side's lines from the car outwards, then the road's edge. Empty if the first is too far off."""
        found = sorted((line for line in lines if line.on_left == on_left), key=lambda line: abs(line.aside))
        for edge in edges:
            if edge.on_left == on_left:
                found = [line for line in found if not _gives_way(line, edge)] + [edge]
                break
        return found if found and abs(found[0].aside) < FURTHEST_EGO_LINE * self._lane else []

    def _flank(self, outwards: list[_Candidate]) -> Flank:
        if not outwards:
            return Flank()
        near = self._to_scale(outwards[0].line)
        if near.kind is LineKind.EDGE:
            return Flank(near, None, 0.0)
        if len(outwards) == 1:
            return Flank(near)
        beyond = outwards[1]
        room = abs(beyond.aside - outwards[0].aside)
        far = self._to_scale(beyond.line) if NARROWEST_LANE < room / self._lane < WIDEST_LANE else None
        if beyond.line.kind is not LineKind.EDGE:
            return Flank(near, far, 0.0 if far else None)
        paved = room - outwards[0].line.width / 2
        if near.kind is LineKind.DASHED and paved > NARROWEST_LANE * self._lane:
            return Flank(near, far)  # more likely a lane whose outer line is unpainted
        return Flank(near, far, paved * self._scale if paved > NARROWEST_SHOULDER else 0.0)

    def _to_scale(self, line: LaneLine) -> LaneLine:
        scale = self._scale
        if scale == 1:
            return line
        return replace(
            line,
            offset=line.offset * scale,
            curvature=line.curvature / scale,
            width=line.width * scale,
            sigma=line.sigma * scale,
            reach=line.reach * scale,
            curvature_rate=(line.curvature_rate or 0.0) / scale**2,
        )


def _gives_way(line: _Candidate, edge: _Candidate) -> bool:
    """It lies beyond the paving, or is in doubt and may be no more than that edge, which headlamps make bright."""
    echo = line.line.doubtful and not edge.line.doubtful
    return abs(line.aside) >= abs(edge.aside) + (-NARROWEST_SHOULDER if echo else NARROWEST_SHOULDER)
