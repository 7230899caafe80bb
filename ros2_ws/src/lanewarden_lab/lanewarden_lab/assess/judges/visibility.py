"""Judges lane keeping where the lines are hard to see (ELKS 6.5.2 and 6.6.2)."""

from collections.abc import Iterator

import numpy as np

from lanewarden_lab.assess.judges.lane_keep import in_time
from lanewarden_lab.assess.judges.measures import LEAST_DTLM, any_of, during
from lanewarden_lab.assess.model import Check, Criterion, Judge, Run

_LIGHT = "ELKS 6.5.2 (e), 6.6.2; R79-05 5.1.6.1.6"
_WORSE = "ELKS 6.5.2, 6.6.2"
WARNS = Criterion("LK19.warning", "DTLM at the warning, by day and night", _LIGHT, "regulation", ">=", LEAST_DTLM, "m")
KEEPS = Criterion("LK19.dtlm", "Least DTLM, by day and night", _LIGHT, "regulation", ">=", LEAST_DTLM, "m")
STEADY = Criterion("LK19.steady", "Times that it loses the lane in worse conditions", _WORSE, "regulation", "<=", 1)
HARMLESS = Criterion("LK19.harmless", "Alarms before the drift, in worse conditions", _WORSE, "regulation", "<=", 0)

_START_UP = 2.0  # s


def steady(run: Run) -> Iterator[Check]:
    """Up to the drift, with the driver in the middle of the lane. To give up once is no unreasonable switching."""
    trace = run.trace.between(_START_UP, run.params["from"])
    losses = np.flatnonzero(np.diff(trace["lane_in_view"]) < 0)
    seen = f"both lines in view for {100 * trace['lane_in_view'].mean():.0f} % of the time"
    yield STEADY.check(len(losses), trace.t[losses[-1]] if len(losses) else None, seen)
    alarms = trace.spans(any_of(trace, "ldw", "csf", "esf", "guard", "rmf"))
    yield HARMLESS.check(len(alarms), alarms[0][0] if alarms else None)


def as_promised(warns: Criterion, keeps: Criterion) -> Judge:
    """A system that shows the lane as the drift begins must deal with the drift."""

    def judge(run: Run) -> Iterator[Check]:
        onset = run.params["from"]
        if run.trace.on("lane_in_view")[during(run.trace, onset, onset + 1)].all():
            yield from in_time(warns, keeps)(run)

    return judge
