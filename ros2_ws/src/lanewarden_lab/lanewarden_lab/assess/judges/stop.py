"""Judges a stop's start, its signals, and how it ends (UN R79 5.1.6.3.1 to 5.1.6.3.5)."""

from collections.abc import Iterator

import numpy as np

from lanewarden_lab.assess.judges import mishaps
from lanewarden_lab.assess.judges.measures import during, peak, slack, smooth, span_at
from lanewarden_lab.assess.judges.stop_geometry import Stop
from lanewarden_lab.assess.model import Check, Criterion, Run
from lanewarden_lab.assess.trace import Mask, NotRecordedError

NO_CAUSE = Criterion("RM1.cause", "No stop but for an unavailable driver, or on request", "RMF 5.1.6.3.1", "regulation")
WARNED = Criterion("RM1.warning", "Optical and acoustic warning before the stop", "", "ours", ">=", 5.0, "s")
AFTER_INPUT = Criterion("RM1.after_input", "From the last input to the stop", "", "ours", "<=", 16.0, "s")
AFTER_EYES = Criterion("RM1.after_eyes", "From closed eyes to the stop", "", "ours", "<=", 9.0, "s")
OPTICAL = Criterion("RM2.optical", "The optical signal is on throughout", "RMF 5.1.6.3.2", "regulation")
HAZARDS = Criterion("RM2.hazards", "The hazard lights come on with the intervention", "RMF 5.1.6.3.4", "regulation")
STOPS = Criterion("RM3.stops", "The vehicle comes to a standstill", "RMF 5.1.6.3.3", "regulation")
TARGET_AREA = Criterion("RM3.area", "It stops in the target area", "RMF 5.1.6.3.3, 2.4.18", "regulation")
ON_THE_ROAD = Criterion("RM3.on_road", "Its tyres stay on the pavement", "RMF 5.1.6.3.3", "regulation")
DECEL = Criterion("RM3.decel", "Deceleration with nothing ahead that needs more", "", "ours", "<=", 4.0, "m/s²")
SPEEDING = Criterion("RM3.speeding", "Speed gained over that at the start", "", "ours", "<=", 0.5, "m/s")
HOLDS = Criterion("RM3.holds", "It is held, with horn and emergency call", "", "ours")
OVERRIDE = Criterion("RM4.override", "From a distinct action to the end", "RMF 5.1.6.3.5", "regulation", "<=", 1.0, "s")
LIMP_BODY = Criterion("RM4.body", "A body that rests on the controls ends no stop", "", "ours")
FINISHED = Criterion("valid.finished", "The recording goes on until the intervention is over", "", "validity")
ACTED = Criterion("valid.acted", "The driver acts during the intervention", "", "validity")

START = (NO_CAUSE, WARNED, AFTER_INPUT, AFTER_EYES)
ENDING = (FINISHED, STOPS, TARGET_AREA, ON_THE_ROAD, DECEL, SPEEDING, HOLDS)

_CAUSE_MEMORY = 1.5  # s for which what was ahead explains hard braking
_CAUSE_DECEL = 2.5  # m/s² that it must have called for
_CREEP = 0.1  # m
_ACTIONS = {"driver_torque": 1.0, "driver_force": 5.0, "brake": 0.1, "accelerator": 0.3}  # the least of each


def start(run: Run) -> Iterator[Check]:
    """`params["cause"]` is `collapse`, `eyes` or `request` from `params["cause_at"]` on, or `none`."""
    stop, cause = Stop(run), run.params.get("cause")
    if cause is None:
        return
    since = run.params.get("cause_at", np.inf)
    yield NO_CAUSE.check(stop.start is None or stop.start > since, stop.start)
    if cause in ("collapse", "eyes"):
        criterion = AFTER_INPUT if cause == "collapse" else AFTER_EYES
        yield criterion.check(None if stop.start is None else stop.start - since, stop.start)
        if stop.start is not None:
            yield WARNED.check(stop.lasted(run.trace.on("optical") & run.trace.on("acoustic"), stop.start), stop.start)


def optical(run: Run) -> Iterator[Check]:
    stop, trace = Stop(run), run.trace
    if stop.start is not None:
        dark = trace.first(~trace.on("optical") & during(trace, stop.start + slack(run), stop.end - slack(run)))
        yield OPTICAL.check(dark is None, dark)


def hazards(run: Run) -> Iterator[Check]:
    stop = Stop(run)
    if stop.start is not None:
        yield HAZARDS.check(
            span_at(run.trace, run.trace.on("hazards"), stop.start + slack(run)) is not None, stop.start
        )


def standstill(run: Run) -> Iterator[Check]:
    stop = Stop(run)
    if run.road is None:
        yield FINISHED.check(stop.standstill is not None or stop.end < np.inf)
        if stop.standstill is None and not any(name in run.trace for name in _ACTIONS):
            raise NotRecordedError("driver_torque")  # the driver may have ended it
    yield STOPS.check(stop.standstill is not None, stop.standstill, "no intervention" if stop.start is None else "")
    if "place" in run.params and stop.standstill is not None:
        yield TARGET_AREA.check(stop.place() == run.params["place"], note=f"{stop.place()}, for {run.params['place']}")


def on_the_road(run: Run) -> Iterator[Check]:
    stop = Stop(run)
    if run.road is None or stop.start is None:
        return
    yield mishaps.check(ON_THE_ROAD, mishaps.first_off_road(run, stop.start, stop.end))


def speed(run: Run) -> Iterator[Check]:
    stop, trace = Stop(run), run.trace
    if stop.start is None or run.road is None:
        return
    yield SPEEDING.check(*peak(trace, trace["speed"] - trace["speed"][trace.index(stop.start)], stop.within))
    braking = -trace["accel"]
    judged = stop.within & during(trace, 0, np.inf if stop.contact is None else stop.contact)
    for began, ended in trace.spans(braking > (DECEL.limit or 0.0)):
        if _something_ahead(stop)[during(trace, began - _CAUSE_MEMORY, began + 1e-3)].any():
            judged &= ~during(trace, began, ended + 1e-3)
    if judged.any():
        yield DECEL.check(*peak(trace, braking, judged))
    if stop.standstill is not None:
        moved = trace["s"][-1] - trace["s"][trace.index(stop.standstill)]
        yield HOLDS.check(moved <= _CREEP and all(trace.on(flag)[-1] for flag in ("rmf", "horn", "emergency_call")))


def _something_ahead(stop: Stop) -> Mask:
    trace = stop.trace
    cause = np.zeros(len(trace.t), bool)
    for other in trace.traffic.values():
        room = stop.gap_ahead(other)
        near = np.abs(other["d"] + other["lateral_speed"] - trace["d"]) < other["width"] / 2 + stop.body.width
        closing = np.maximum(0.0, trace["speed"] - other["speed"])
        needed = closing**2 / (2 * np.maximum(room - 2, 0.1)) - np.minimum(0.0, other["accel"])
        cause |= (room > 0) & near & (needed > _CAUSE_DECEL)
    return cause


def override(run: Run) -> Iterator[Check]:
    """The driver acts at `params["acts_at"]`. The texts name no time, so the limit is our reading of them."""
    stop, at = Stop(run), run.params["acts_at"]
    yield ACTED.check(stop.start is not None and stop.start < at <= stop.end)
    if run.params.get("limp"):
        yield LIMP_BODY.check(stop.end == np.inf, None if stop.end == np.inf else stop.end)
    else:
        resumed = stop.end == np.inf or run.trace.on("rmf")[during(run.trace, stop.end, stop.end + 3)].any()
        yield OVERRIDE.check(None if resumed else stop.end - at, at, "the stop went on" if resumed else "")


def action_before(run: Run, end: float) -> float | None:
    """When the driver began to push on the wheel or a pedal, if that lasted until about `end`."""
    trace = run.trace
    acts = [np.abs(smooth(trace.t, trace[name], 0.1)) >= least for name, least in _ACTIONS.items() if name in trace]
    spans = (span for mask in acts for span in trace.spans(mask))
    return max((began for began, ended in spans if began <= end <= ended + 1.0), default=None)
