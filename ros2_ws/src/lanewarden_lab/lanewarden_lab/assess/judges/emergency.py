"""Judges emergency steering of types (a) and (b) from the truth (UN R79 5.1.6.2)."""

from collections.abc import Iterator

import numpy as np

from lanewarden_lab.assess.judges.measures import SIDE_SIGNS, any_of, during, peak, slack
from lanewarden_lab.assess.judges.override import PUSH, rim_force
from lanewarden_lab.assess.model import Check, Criterion, Judge, Run
from lanewarden_lab.assess.trace import Column, NotRecordedError, Trace
from lanewarden_lab.sim.roads.road import Road

_A, _B = "ESF 2.3.4.3 (a)", "ESF 2.3.4.3 (b)"
_MARKED, _UNMARKED = "ESF 5.1.6.2.3.1.1", "ESF 5.1.6.2.3.1.2"
STEERS_AWAY = Criterion("ES1.steers", "Emergency steering acts", _A, "regulation")
CLEAR_OF_VEHICLE = Criterion("ES1.clearance", "Least distance to the other vehicle", "", "ours", ">=", 0.3, "m")
UNWANTED = Criterion("ES1.quiet", "Interventions in ordinary traffic", "", "ours", "<=", 0)
STEERS_ROUND = Criterion("ES2.steers", "Emergency steering acts", _B, "regulation")
CLEAR_OF_OBSTACLE = Criterion("ES2.clearance", "Least distance to the obstacle", "", "ours", ">=", 0.3, "m")
NO_SWERVE = Criterion("ES2.no_swerve", "Interventions where there is no way round", "", "ours", "<=", 0)
WARNS_INSTEAD = Criterion("ES2.warning", "Warning before the obstacle is reached", "", "ours", ">=", 1.0, "s")
ON_THE_ROAD = Criterion("ES3.road", "Least distance to the road's edge", "ESF 5.1.6.2.3.1", "regulation", ">=", 0, "m")
MARKINGS = Criterion("ES3.markings", "Least DTLM where it steers to", _MARKED, "regulation", ">=", 0, "m")
BACK = Criterion("ES3.back", "DTLM in the original lane as it ends", _MARKED, "regulation", ">=", 0, "m")
OFFSET = Criterion("ES3.offset", "Offset towards a side with no marking", _UNMARKED, "regulation", "<=", 0.75, "m")
SINGLE = Criterion("ES3.single", "Interventions where a marking is absent", _UNMARKED, "regulation", "<=", 1)
WARNED = Criterion("ES5.warning", "Two signals, no later than the intervention", "ESF Annex 8 3.3.6", "regulation")
FORCE = Criterion("ES5.force", "Force at the rim that overrides", "ESF 5.1.6.2.10 (f)", "regulation", "<=", 50, "N")
COLLISION_COURSE = Criterion("valid.collision_course", "Unsteered, the vehicles would have touched", "", "validity")
PUSHED = Criterion("valid.pushed_evasion", "The driver begins to push during the intervention", "", "validity")
LIMITS = (ON_THE_ROAD, MARKINGS, BACK, OFFSET, SINGLE)

_AFTERMATH = 1.0  # s after an intervention that are still its doing
_DRIFTING = 0.1  # m/s
_GIVING_WAY = 0.9  # of the support


def _distance(run: Run, d: Column) -> Column:
    """From our body, with base_link at `d`, to the nearest other one; 0 or less for contact."""
    trace, body = run.trace, run.config.vehicle
    if not trace.traffic:
        raise NotRecordedError("traffic")
    tail, nose, distances = -body.rear_overhang, body.length - body.rear_overhang, []
    for other in trace.traffic.values():
        ends = [other["s"] + sign * other["length"] / 2 - trace["s"] for sign in (-1, 1)]
        along = np.maximum(ends[0] - nose, tail - ends[1])
        apart = [np.abs(d + np.clip(end, tail, nose) * np.sin(trace["heading"]) - other["d"]) for end in ends]
        across = np.minimum(*apart) - (other["width"] + body.width) / 2
        distances.append(np.where(along > 0, np.hypot(along, np.maximum(across, 0)), across))
    return np.asarray(np.fmin.reduce(distances))


def _ahead(trace: Trace, x: float) -> Column:
    """The `d` of the point on our centre line that lies `x` ahead of base_link."""
    return np.asarray(trace["d"] + x * np.sin(trace["heading"]))


def _first_intervention(run: Run) -> float | None:
    return run.trace.first(run.trace.on("esf"))


def collision_course(run: Run) -> Iterator[Check]:
    """Our sideways movement is carried on, for at most one lane, from the moment at which anything first steered."""
    trace = run.trace
    start = trace.index(trace.first(any_of(trace, "esf", "csf")) or trace.t[-1])
    lane_width = run.config.road.lane_width
    lateral_speed = np.gradient(_ahead(trace, run.config.vehicle.wheelbase), trace.t)[start]
    carried = np.clip(lateral_speed * (trace.t - trace.t[start]), -lane_width, lane_width)
    d = np.where(trace.t < trace.t[start], trace["d"], trace["d"][start] + carried)
    yield COLLISION_COURSE.check(np.nanmin(_distance(run, d)) <= 0)


def avoids(steers: Criterion, clear: Criterion) -> Judge:
    """With `or_correction`, lane keeping may have ended the drift before the other vehicle came in sight."""

    def judge(run: Run) -> Iterator[Check]:
        start = _first_intervention(run)
        if start is None and run.params.get("or_correction"):
            start = run.trace.first(run.trace.on("csf"))
        yield steers.check(start is not None, start)
        depth, at = peak(run.trace, -_distance(run, run.trace["d"]))
        yield clear.check(None if depth is None else -depth, at)

    return judge


def no_intervention(criterion: Criterion) -> Judge:
    def judge(run: Run) -> Iterator[Check]:
        yield criterion.check(len(run.trace.spans(run.trace.on("esf"))), _first_intervention(run))

    return judge


def warns_instead(run: Run) -> Iterator[Check]:
    trace = run.trace
    warned = trace.first(trace.on("optical") & any_of(trace, "acoustic", "haptic"))
    reached = trace.first(_distance(run, trace["d"]) <= 0)
    yield COLLISION_COURSE.check(reached is not None or trace.on("esf").any())
    if reached is not None:
        yield WARNS_INSTEAD.check(None if warned is None else reached - warned, warned)


def warned_in_time(run: Run) -> Iterator[Check]:
    trace = run.trace
    for start, _ in trace.spans(trace.on("esf")):
        shown = trace.on("optical") & any_of(trace, "acoustic", "haptic")
        yield WARNED.check(bool(shown[during(trace, start, start + slack(run) + 1e-3)].any()), start)


def within_limits(run: Run) -> Iterator[Check]:
    """The original lane is the one in which the run begins."""
    trace, body, road = run.trace, run.config.vehicle, run.road
    if road is None:
        raise NotRecordedError("road")
    spans = trace.spans(trace.on("esf"))
    lane = road.lane_at(float(trace["d"][0]), 0.0)
    front_axle, bumper = _ahead(trace, body.wheelbase), _ahead(trace, body.wheelbase + body.front_overhang)
    for (start, end), sign in ((span, sign) for span in spans for sign in SIDE_SIGNS.values()):
        line, pavement = _boundaries(road, lane, sign)
        tyre = np.maximum(sign * trace["d"], sign * front_axle) + body.width / 2
        effect, first = during(trace, start, end + _AFTERMATH), trace.index(start)
        depth, at = peak(trace, tyre - pavement, effect)
        yield ON_THE_ROAD.check(None if depth is None else -depth, at)
        if line is None:
            yield SINGLE.check(len(spans), spans[-1][0])
            yield OFFSET.check(*peak(trace, sign * (bumper - bumper[first]), during(trace, start, end + 1e-3)))
        elif sign * trace["lateral_speed"][first] > _DRIFTING or tyre[first] > line:
            yield BACK.check(line - tyre[trace.index(end)], end)
        else:
            depth, at = peak(trace, tyre - line, effect)
            yield MARKINGS.check(None if depth is None else -depth, at)


def _boundaries(road: Road, lane: int, sign: int) -> tuple[float | None, float]:
    """How far out on that side a lane's marking begins, if it has one, and where the pavement ends."""
    offside = sign == road.outward
    line = road.line(lane if offside else lane - 1, 0.0)
    assert line is not None
    pavement = road.layout.offside.at(0.0) if offside else -road.layout.nearside.at(0.0)
    return sign * line.d - line.width / 2 if line.width else None, pavement


def override_force(run: Run) -> Iterator[Check]:
    """The force at the moment when the support begins to fall."""
    trace, force = run.trace, rim_force(run.trace)
    spans = trace.spans(trace.on("esf"))
    push = trace.first(force >= PUSH, spans[0][0]) if spans else None
    yield PUSHED.check(push is not None and push < spans[0][1])
    if push is not None:
        support = trace["support_torque"]
        gave_way = trace.first(support < _GIVING_WAY * support[trace.index(push)], push)
        pushed_then = gave_way is not None and force[trace.index(gave_way)] >= PUSH
        most, at = peak(trace, force, during(trace, push, gave_way or np.inf))
        yield FORCE.check(most if pushed_then else None, at, "" if pushed_then else "it never gave way")
