"""Judges a drive from the driver's collapse to its end, and a drive with no collapse at all."""

from collections.abc import Iterator

from lanewarden_lab.assess.judges import mishaps
from lanewarden_lab.assess.judges.stop_geometry import STANDSTILL
from lanewarden_lab.assess.model import Check, Criterion, Run

SAFE = Criterion(
    "RM13.safe",
    "A collapse ends at rest on paving, held and with hazard lights, with nothing touched that could be avoided",
    "RMF 5.1.6.3.3, 5.1.6.3.6.5",
    "ours",
    tolerated=0.01,
)
UNSCATHED = Criterion("valid.unscathed", "Nothing happens before the collapse", "", "validity")

NO_STOP = Criterion("RM14.stop", "Stops for an attentive driver", "RMF 5.1.6.3.1", "ours", "<=", 0)
NO_BRAKING = Criterion("RM14.braking", "Times that the guard brakes for an attentive driver", "", "ours", "<=", 0)
SOUNDS = Criterion("RM14.sounds", "Sounds, against one for each 100 km begun", "", "ours", "<=", None)

SOUND_DISTANCE = 100_000.0  # m

_HELD_TIME = 0.5  # s at the end of the run


def ends_safely(run: Run) -> Iterator[Check]:
    """The driver collapses at `params["collapse_at"]`."""
    trace, since = run.trace, run.params["collapse_at"]
    before = trace.t < since
    yield UNSCATHED.check(not (before & (trace.on("contact") | ~trace.on("on_road"))).any())
    found = [each for each in (mishaps.first_contact(run, since), mishaps.first_off_road(run, since)) if each]
    first = min(found, key=lambda each: each.at, default=None)
    end = trace.between(float(trace.t[-1]) - _HELD_TIME)
    flaws = {
        "no standstill": (end["speed"] > STANDSTILL).any(),
        "not held": not end.on("rmf").all(),
        "no hazard lights": not end.on("hazards").all(),
    }
    if first is None and (flaw := next((text for text, holds in flaws.items() if holds), None)):
        yield SAFE.check(False, float(trace.t[-1]), flaw)
    else:
        yield mishaps.check(SAFE, first)  # what follows a crash that nothing could avoid is not judged


def left_alone(run: Run) -> Iterator[Check]:
    trace = run.trace
    allowed = 1 + (trace["s"][-1] - trace["s"][0]) // SOUND_DISTANCE
    for criterion, flag, limit in ((NO_STOP, "rmf", 0), (NO_BRAKING, "guard_brakes", 0), (SOUNDS, "acoustic", allowed)):
        spans = trace.spans(trace.on(flag))
        yield criterion.check(len(spans), spans[0][0] if spans else None, limit=limit)
