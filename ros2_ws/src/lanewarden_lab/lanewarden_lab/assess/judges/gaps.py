"""Judges the gap to the rear at the start of each lane change (UN R79 5.1.6.3.6.6 and 5.1.6.2.3.2.2)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lanewarden.units import KMH
from lanewarden_lab.assess.judges.lane_change import AFTERMATH, INDICATOR_TIME, indicated_for
from lanewarden_lab.assess.judges.measures import during, peak
from lanewarden_lab.assess.judges.stop_geometry import ESF_DECEL, A, Crossing, Stop, rule_gap
from lanewarden_lab.assess.model import Check, Criterion, Run, config_check
from lanewarden_lab.assess.trace import NotRecordedError

MOVEMENT_TIME = 1.0  # s before the line, for B = 0
TRACKING_TIME = 3.0  # s before the line, for B = 0
SLOWER_LANE_EXCESS = 20 * KMH  # 5.1.6.3.6.6.2 (b)
SHOULDER_EXCESS, SHOULDER_SPEED = 40 * KMH, 80 * KMH  # 5.1.6.3.6.6.2 (c)

_RULE, _ESF = "RMF 5.1.6.3.6.6", "ESF 5.1.6.2.3.2.2"
GAP = Criterion(
    "RM7.gap", "Gap to each vehicle behind, at the line", f"{_RULE}.1, .6.6.3", "regulation", ">", None, "m"
)
UNSEEN = config_check("RM7.unseen", "Rear range, for a vehicle assumed there", f"{_RULE}.2", "m")
BRAKING = Criterion("RM7.braking", "Braking of the next vehicle behind", f"{_RULE}.1", "regulation", "<=", A, "m/s²")
ESF_GAP = Criterion("ES4.gap", "Gap to each vehicle behind, at the line", _ESF, "regulation", ">", None, "m")
ESF_UNSEEN = config_check("ES4.unseen", "Rear range, for a vehicle assumed there", _ESF, "m")
ESF_BRAKING = Criterion(
    "ES4.braking", "Braking of the next vehicle behind", _ESF, "regulation", "<=", ESF_DECEL, "m/s²"
)


class GapCriteria(NamedTuple):
    gap: Criterion
    unseen: Criterion
    braking: Criterion


CRITERIA = {"rmf": GapCriteria(GAP, UNSEEN, BRAKING), "esf-c": GapCriteria(ESF_GAP, ESF_UNSEEN, ESF_BRAKING)}

_MOVING = 0.05  # m/s sideways


def needed_gaps(stop: Stop, sign: int, at: float, announced: bool) -> Iterator[tuple[int, float, float]]:
    """Each vehicle in the next lane that is not ahead of us: its number, its gap, and what the rule asks for."""
    index, rmf, scale = stop.trace.index(at), stop.run.config.rmf, stop.run.config.road.scale
    for number, other, in_lane in stop.in_next_lane(sign, at):
        if in_lane[index] and stop.gap_ahead(other)[index] <= 0:
            gap = stop.gap_behind(other)
            tracked = bool(gap[stop.trace.index(at - TRACKING_TIME)] <= rmf.rear_range)
            speeds = stop.trace["speed"][index] / scale, other["speed"][index] / scale
            if np.isnan(speeds).any():
                raise NotRecordedError("speed")
            yield number, gap[index], scale * rule_gap(rmf.rule, *speeds, sign == stop.outward, announced and tracked)


def to_vehicles(run: Run) -> Iterator[Check]:
    stop, criterion = Stop(run), CRITERIA[run.config.rmf.rule].gap
    for crossing in stop.crossings:
        announced = (
            indicated_for(stop, crossing) >= INDICATOR_TIME
            and stop.lasted(crossing.sign * stop.lateral_speed > _MOVING, crossing.start) >= MOVEMENT_TIME
        )
        for number, gap, needed in needed_gaps(stop, crossing.sign, crossing.start, announced):
            yield criterion.check(gap, crossing.start, f"vehicle {number}", needed)


def assumed_speed(rule: str, lane: str, ours: float, limit: float) -> float:
    """Of a vehicle that is not detected, in a `faster` or `slower` lane or on the `shoulder`."""
    if rule == "esf-c" or lane == "faster":
        return limit
    return min(limit, ours + SLOWER_LANE_EXCESS) if lane == "slower" else min(SHOULDER_SPEED, ours + SHOULDER_EXCESS)


def to_the_unseen(run: Run) -> Iterator[Check]:
    """A model car's speeds are taken to full size, and the gap back to its own."""
    stop, rmf, scale = Stop(run), run.config.rmf, run.config.road.scale
    for crossing in stop.crossings if run.road is not None else ():
        index = run.trace.index(crossing.start)
        ours, faster = run.trace["speed"][index] / scale, crossing.sign == stop.outward
        lane = "faster" if faster else "shoulder" if abs(run.trace["d"][index]) < stop.lane_width else "slower"
        theirs = assumed_speed(rmf.rule, lane, ours, stop.limit_kmh * KMH / scale)
        needed = scale * rule_gap(rmf.rule, ours, theirs, faster, False)
        yield CRITERIA[rmf.rule].unseen.check(rmf.rear_range, crossing.start, f"target lane: {lane}", needed)


def braking_behind(run: Run) -> Iterator[Check]:
    stop = Stop(run)
    for crossing in stop.crossings:
        decel, at = _follower_decel(stop, crossing)
        if decel is not None:
            yield CRITERIA[run.config.rmf.rule].braking.check(max(decel, 0.0), at)


def _follower_decel(stop: Stop, crossing: Crossing) -> tuple[float | None, float | None]:
    """Of whoever is next behind us in the target lane, from the line until shortly after the change."""
    trace = stop.trace
    nearest, decel = np.full(len(trace.t), np.inf), np.full(len(trace.t), np.nan)
    for _, other, in_lane in stop.in_next_lane(crossing.sign, crossing.start):
        gap = stop.gap_behind(other)
        nearer = in_lane & (gap > 0) & (gap < nearest)
        nearest[nearer], decel[nearer] = gap[nearer], -other["accel"][nearer] if "accel" in other else np.nan
    end = min(crossing.end + AFTERMATH * crossing.completed, np.inf if stop.contact is None else stop.contact)
    return peak(trace, decel, during(trace, crossing.start, end))
