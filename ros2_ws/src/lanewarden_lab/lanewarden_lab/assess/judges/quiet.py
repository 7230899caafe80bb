"""Judges that lane keeping leaves alone a driver who means it (ELKS 5.2 and 6.3; UN R79 5.1.6.1.9)."""

from collections.abc import Iterator

from lanewarden_lab.assess.judges.measures import any_of
from lanewarden_lab.assess.model import Check, Criterion, Run

# An alarm is needless if, with the stack off, the tyres stay this far inside the lines for this long.
CLEAR, FORESIGHT = 0.1, 2.0  # m and s

_SUPPRESSION = "ELKS 6.3.1; R79-05 5.1.6.1.9.1"
INTENDED = Criterion("LK10.intended", "Alarms in an intended manoeuvre", "ELKS 5.2, 6.3.1", "regulation", "<=", 0)
ATTENTIVE = Criterion(
    "LK10.attentive", "Other interventions and failure lamps in attentive driving", "ELKS 5.2", "ours", "<=", 0
)
NEEDLESS = Criterion("LK18.needless", "Needless warnings and corrections", "ELKS 5.2", "ours", "<=", 0, tolerated=0.025)
"""One in 100 km, as each run is 2.5 km long."""
YIELDS = Criterion("LK10.yields", "Quiet while another system steers, or ESC or AEBS acts", "ELKS 6.3.2", "ours")
NOT_SUPPRESSED = Criterion("LK10.unintended", "An unintended drift is not suppressed", _SUPPRESSION, "regulation")
IN_VIEW = Criterion("valid.in_view", "Share of the time with a line in view", "", "validity", ">=", 95, "%")
LEFT_LANE = Criterion("valid.left_lane", "The driver steers over the line", "", "validity")


def _count(run: Run, criterion: Criterion, *flags: str) -> Check:
    alarms = run.trace.spans(any_of(run.trace, *flags))
    return criterion.check(len(alarms), alarms[0][0] if alarms else None)


def intended(run: Run) -> Iterator[Check]:
    alarms = _count(run, INTENDED, "ldw", "csf", "guard")
    yield LEFT_LANE.check(not alarms.passed or (run.trace[f"dtlm_{run.params['side']}"] < 0).any())
    yield alarms


def attentive(run: Run) -> Iterator[Check]:
    yield IN_VIEW.check(100 * run.trace["line_in_view"].mean())
    yield _count(run, ATTENTIVE, "esf", "rmf", "failure")
    alarms = [start for start, _ in run.trace.spans(any_of(run.trace, "ldw", "csf", "optical", "acoustic", "haptic"))]
    alone = run.unassisted() if alarms and run.unassisted else []
    at_a_line = [truth.t for truth in alone if min(truth.dtlm_left, truth.dtlm_right) < CLEAR * run.config.road.scale]
    needless = [start for start in alarms if not any(0 <= t - start <= FORESIGHT for t in at_a_line)]
    yield NEEDLESS.check(len(needless), next(iter(needless), None), f"of {len(alarms)}" if alarms else "")
