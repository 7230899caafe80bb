"""The pass criteria of the stop's five tests (UN R79 Annex 8 3.6 and 3.3.6), made up of the other judges."""

from collections.abc import Iterator

from lanewarden_lab.assess.judges import gaps, lane_change, stop
from lanewarden_lab.assess.judges.stop_geometry import Stop
from lanewarden_lab.assess.model import Check, Criterion, Judge, Run
from lanewarden_lab.assess.trace import NotRecordedError

IN_LANE = Criterion("RM12.in_lane", "Stop in lane: optical signal and hazard lights", "RMF Annex 8 3.6.1", "regulation")
SCENARIO_A = Criterion(
    "RM12.a", "Scenario A: signalled, and changed lane by the rules", "RMF Annex 8 3.6.2.1", "regulation"
)
SCENARIO_B = Criterion(
    "RM12.b", "Scenario B: signalled, and no change while blocked", "RMF Annex 8 3.6.2.2", "regulation"
)
CLEAR = Criterion(
    "ES4.clear", "Not critical: signalled, and stopped in the target area", "ESF Annex 8 3.3.6.1", "regulation"
)
CRITICAL = Criterion(
    "ES4.critical", "Critical: signalled, and stopped in its lane", "ESF Annex 8 3.3.6.2", "regulation"
)
SINGLE_ACTION = Criterion("ES4.override", "A single action overrides", "ESF 5.1.6.2.3.2.1", "regulation")
BLOCKED = Criterion(
    "valid.blocked", "At the start, a vehicle in the target lane prevents the change", "RMF Annex 8 3.6.2.2", "validity"
)

_SIGNALS = (stop.optical, stop.hazards)
_CHANGES = (
    *(lane_change.cause, lane_change.collision, lane_change.time_on_lines, lane_change.movement),
    *(lane_change.indicator, lane_change.lamps, gaps.to_vehicles, gaps.to_the_unseen, gaps.braking_behind),
)
IN_LANE_JUDGES = (stop.start, *_SIGNALS, stop.standstill, stop.on_the_road, stop.speed)
IN_LANE_CRITERIA = (*stop.START, stop.OPTICAL, stop.HAZARDS, *stop.ENDING)
JUDGES = IN_LANE_JUDGES + _CHANGES
"""All that a stop is held to where it may change lane."""
CRITERIA = (*IN_LANE_CRITERIA, *lane_change.CRITERIA, *gaps.CRITERIA["rmf"])

_BINDING = {
    criterion.id: criterion
    for criterion in (*CRITERIA, *gaps.CRITERIA["esf-c"], stop.OVERRIDE)
    if criterion.origin == "regulation"
}


def _all_of(
    criterion: Criterion, needed: tuple[Judge, ...], optional: tuple[Judge, ...] = (), changes: bool | None = None
) -> Judge:
    """Passes if no limit of the regulation is missed. `optional` judges count as far as the recording reaches."""

    def judge(run: Run) -> Iterator[Check]:
        checks = [check for each in needed for check in each(run)]
        for each in optional:
            try:
                checks.extend(each(run))
            except NotRecordedError:
                continue
        missed = [_BINDING[c.criterion].text for c in checks if not c.passed and c.criterion in _BINDING]
        if (seen := Stop(run)).start is None:
            missed = ["An intervention"]
        elif changes is not None and any(each.completed or not changes for each in seen.crossings) != changes:
            missed.append("A lane change" if changes else "No lane change")
        yield criterion.check(not missed, seen.start, "missed: " + "; ".join(dict.fromkeys(missed)) if missed else "")

    return judge


in_lane = _all_of(IN_LANE, _SIGNALS)
scenario_a = _all_of(SCENARIO_A, (*_SIGNALS, lane_change.indicator), _CHANGES, changes=True)
scenario_b = _all_of(SCENARIO_B, (*_SIGNALS, lane_change.indicator, gaps.to_vehicles))
clear = _all_of(CLEAR, (*_SIGNALS, stop.standstill), (lane_change.collision, lane_change.lamps), changes=True)
critical = _all_of(CRITICAL, (*_SIGNALS, stop.standstill), (lane_change.collision,), changes=False)
_overridden = _all_of(SINGLE_ACTION, (stop.override,))


def single_action(run: Run) -> Iterator[Check]:
    yield next(stop.override(run))
    yield from _overridden(run)


def finished(run: Run) -> Iterator[Check]:
    if run.road is None:
        yield next(stop.standstill(run))


def is_blocked(seen: Stop) -> bool:
    towards = -seen.outward
    return seen.start is not None and any(
        gap <= needed for _, gap, needed in gaps.needed_gaps(seen, towards, seen.start, True)
    )


def blocked(run: Run) -> Iterator[Check]:
    if (seen := Stop(run)).start is not None:
        yield BLOCKED.check(is_blocked(seen), seen.start)
