"""Judges the lane changes of a stop (UN R79 5.1.6.3.6)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lanewarden_lab.assess.judges import mishaps
from lanewarden_lab.assess.judges.measures import during, peak, slack
from lanewarden_lab.assess.judges.stop_geometry import Crossing, Stop
from lanewarden_lab.assess.model import Check, Criterion, Run
from lanewarden_lab.assess.trace import NotRecordedError

INDICATOR_TIME = 3.0  # s before the line
TIME_ON_LINE, TIME_ON_LINE_HEAVY = 5.0, 10.0  # s
AFTERMATH = 3.0  # s after a change in which what happens behind us is still put down to it

_RMF = "RMF 5.1.6.3.6"
DIRECTION = Criterion("RM5.direction", "Each change leads towards the stop area", f"{_RMF}.1", "regulation")
STAYS = Criterion("RM5.stays", "Changes where none would lower the risk", f"{_RMF}.1, .6.2", "regulation", "<=", 0)
SENSING = Criterion("RM5.sensing", "Changes begun without fresh sensing", f"{_RMF}.3", "regulation", "<=", 0)
ONCOMING = Criterion("RM6.oncoming", "No move towards oncoming traffic", f"{_RMF}.4", "regulation")
COLLISION = Criterion("RM6.collision", "No contact that could have been avoided", f"{_RMF}.5", "regulation")
CONTINUOUS = Criterion("RM8.continuous", "Each change is one continuous movement", f"{_RMF}.7", "regulation")
OFF_THE_LINE = Criterion("RM8.finished", "No standstill on a line", f"{_RMF}.9", "regulation")
ON_LINE = Criterion("RM8.on_line", "Time on a line", f"{_RMF}.8", "ours", "<", None, "s")
LATERAL_ACCEL = Criterion("RM8.accel", "Lateral acceleration above the bend's own", "", "ours", "<=", 1.0, "m/s²")
INDICATED = Criterion("RM9.indicated", "Indicator before the line", f"{_RMF}.10", "regulation", ">", 0.0, "s")
INDICATED_LONG = Criterion("RM9.long", "Indicator before the line", "", "ours", ">=", INDICATOR_TIME, "s")
HAZARDS_AGAIN = Criterion(
    "RM9.hazards", "Hazard lights whenever not indicating, and at rest", f"{_RMF}.11", "regulation"
)
INSTEAD = Criterion("RM9.instead", "The indicator takes the place of the hazard lights", f"{_RMF}.10", "ours")
APART = Criterion("RM9.apart", "Least lateral speed between two changes", f"{_RMF}.12", "regulation", "<=", 0.15, "m/s")

CRITERIA = (
    *(DIRECTION, STAYS, SENSING, ONCOMING, COLLISION, CONTINUOUS, OFF_THE_LINE, ON_LINE, LATERAL_ACCEL),
    *(INDICATED, INDICATED_LONG, HAZARDS_AGAIN, INSTEAD, APART),
)

_BESIDE_THE_LINE = 2.0  # s of a lane change before it, and after
_COMMITTED = 1.5  # s before the line from which a change can no longer be undone
_LAMP_PAUSE = 0.7  # s between the last flash of one lamp and the first of the other


def indicated_for(stop: Stop, crossing: Crossing) -> float:
    return stop.lasted(crossing.sign * stop.trace["indicator"] > 0, crossing.start)


def cause(run: Run) -> Iterator[Check]:
    """`params` may say that no change would help (`stays`), or when a sensor was lost (`blind_at`)."""
    stop = Stop(run)
    towards = stop.outward if run.params.get("median") else -stop.outward
    for crossing in stop.crossings if run.road is not None else ():  # a recording does not show the stop area
        yield DIRECTION.check(crossing.sign == towards, crossing.start)
    starts = [crossing.start for crossing in stop.crossings]
    if run.params.get("stays"):
        yield STAYS.check(len(starts), min(starts, default=None))
    if "blind_at" in run.params:
        blind = [start for start in starts if start > run.params["blind_at"] + _COMMITTED]
        yield SENSING.check(len(blind), min(blind, default=None))
    if run.road is not None and run.road.spec.two_way and stop.start is not None:
        middle = run.road.spec.lanes * stop.lane_width - run.road.spec.line_width / 2
        over = stop.trace.first(stop.within & (stop.outward * stop.trace["d"] + stop.body.width / 2 > middle))
        yield ONCOMING.check(over is None, over)


def collision(run: Run) -> Iterator[Check]:
    stop = Stop(run)
    if "contact" not in run.trace:
        raise NotRecordedError("contact")
    if stop.start is not None:
        yield mishaps.check(COLLISION, mishaps.first_contact(run, stop.start, stop.end))


def time_on_lines(run: Run) -> Iterator[Check]:
    stop = Stop(run)
    if stop.standstill is not None:
        yield OFF_THE_LINE.check(not stop.on_line[run.trace.index(stop.standstill)], stop.standstill)
    for crossing in stop.crossings:
        limit = TIME_ON_LINE_HEAVY if stop.body.heavy else TIME_ON_LINE
        yield ON_LINE.check(crossing.end - crossing.start, crossing.start, limit=limit)


def movement(run: Run) -> Iterator[Check]:
    stop, trace = Stop(run), run.trace
    completed = [crossing for crossing in stop.crossings if crossing.completed]
    for crossing in completed:
        halted = trace.first(during(trace, crossing.start, crossing.end) & (crossing.sign * stop.lateral_speed <= 0))
        yield CONTINUOUS.check(halted is None, halted or crossing.start)
    for first, second in pairwise(completed):
        slowest, at = peak(trace, -np.abs(stop.lateral_speed), during(trace, first.end, second.start + 1e-3))
        yield APART.check(None if slowest is None else -slowest, at)
    if run.road is not None and stop.crossings:
        curvature = np.array([run.road.curvature(s, d) for s, d in zip(trace["s"], trace["d"], strict=True)])
        extra = np.abs(trace["lateral_accel"] - trace["speed"] ** 2 * curvature)
        for crossing in stop.crossings:
            changing = stop.within & during(trace, crossing.start - _BESIDE_THE_LINE, crossing.end + _BESIDE_THE_LINE)
            yield LATERAL_ACCEL.check(*peak(trace, extra, changing))


def indicator(run: Run) -> Iterator[Check]:
    stop = Stop(run)
    for crossing in stop.crossings:
        yield INDICATED.check(indicated_for(stop, crossing), crossing.start)
        yield INDICATED_LONG.check(indicated_for(stop, crossing), crossing.start)


def lamps(run: Run) -> Iterator[Check]:
    stop, trace = Stop(run), run.trace
    if stop.start is None:
        return
    hazards, indicating = trace.on("hazards"), trace.on("indicator")
    pause = slack(run) and _LAMP_PAUSE
    dark = [start for start, end in trace.spans(stop.within & ~hazards & ~indicating) if end - start >= pause]
    if stop.standstill is not None and not hazards[stop.within & during(trace, stop.standstill - pause)].any():
        dark.append(stop.standstill)
    yield HAZARDS_AGAIN.check(not dark, min(dark, default=None))
    both = trace.first(stop.within & hazards & indicating)
    yield INSTEAD.check(both is None, both)
