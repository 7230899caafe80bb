"""Judges how a correction gives way to the driver (ELKS 6.6.3 and 8.3.2; UN R79 5.1.6.1.3)."""

from collections.abc import Iterator

import numpy as np

from lanewarden_lab.assess.judges.measures import LEAST_DTLM, during, peak, smooth
from lanewarden_lab.assess.model import Check, Criterion, Run
from lanewarden_lab.assess.trace import Column, Trace

RIM_RADIUS = 0.18  # m; a larger wheel needs less force for the same torque

_PARAGRAPH = "ELKS 6.6.3.1, 8.3.2.1; R79-05 5.1.6.1.3"
FORCE = Criterion("LK9.force", "Force at the rim that overrides", _PARAGRAPH, "regulation", "<=", 50, "N")
TORQUE = Criterion("LK9.torque", "Torque that overrides", "", "ours", "<=", 3.0, "Nm")
FADE = Criterion(
    "LK9.fade", "No sudden loss of support: from 90 to 10 % takes", _PARAGRAPH, "regulation", ">=", 0.3, "s"
)
ANGLE = Criterion(
    "LK9.angle", "Steering that overrides a braking type", "ELKS 6.6.3.2; R79-05 5.1.6.1.3", "regulation", "<=", 25, "°"
)
PUSHED = Criterion("valid.pushed", "The driver begins to push during a correction", "ELKS 8.3.2.1", "validity")

PUSH = 5.0  # N; less is a hand that rests on the wheel
_FULL, _GONE = 0.9, 0.1  # of the support


def rim_force(trace: Trace) -> Column:
    force = trace["driver_force"] if "driver_force" in trace else trace["driver_torque"] / RIM_RADIUS
    return np.abs(smooth(trace.t, force, 0.04))


def pushed_correction(trace: Trace) -> tuple[float, float] | None:
    """When the driver first began to push during a correction, and when that correction ended."""
    pushes = [start for start, _ in trace.spans(rim_force(trace) >= PUSH)]
    corrections = trace.spans(trace.on("csf"))
    return next(((push, end) for start, end in corrections for push in pushes if start < push < end), None)


def _brakes(trace: Trace) -> bool:
    steers = "support_torque" in trace and np.nanmax(trace["support_torque"]) > 0
    return not steers and "yaw_moment" in trace and np.nanmax(np.abs(trace["yaw_moment"])) > 0


def _gave_way(trace: Trace, push: float, end: float) -> float | None:
    """When the support began its last fall, the correction ended, or the driver had forced the car out of its lane."""
    moments = [end] if end < trace.t[-1] or not trace.on("csf")[-1] else []
    if moments and "support_torque" in trace and not _brakes(trace):
        support, within = np.nan_to_num(trace["support_torque"]), during(trace, push, end)
        moments.append(float(trace.t[within & (support >= support[within].max() - 1e-6)][-1]))
    for name in ("dtlm_left", "dtlm_right"):
        if name in trace and trace[name][trace.index(push)] > LEAST_DTLM:
            moments += filter(None, [trace.first(trace[name] < LEAST_DTLM, push)])
    return min(moments, default=None)


def effort(run: Run) -> Iterator[Check]:
    trace = run.trace
    pushed = pushed_correction(trace)
    yield PUSHED.check(pushed is not None)
    if pushed is None:
        return
    gave_way = _gave_way(trace, *pushed)
    pushing = during(trace, pushed[0], np.inf if gave_way is None else gave_way + 1e-3)
    force, at = peak(trace, rim_force(trace), pushing)
    note = "the correction never gave way" if gave_way is None else ""
    yield FORCE.check(None if note else force, at, note)
    if _brakes(trace):
        angle = trace["steering_wheel_deg"]
        yield ANGLE.check(*peak(trace, np.abs(angle - angle[trace.index(pushed[0])]), pushing))
    elif "driver_torque" in trace:
        yield TORQUE.check(None if note else peak(trace, np.abs(trace["driver_torque"]), pushing)[0], at, note)


def fade(run: Run) -> Iterator[Check]:
    trace = run.trace
    if (pushed := pushed_correction(trace)) is None or _gave_way(trace, *pushed) is None:
        return
    support = np.abs(trace["yaw_moment" if _brakes(trace) else "support_torque"])
    within = during(trace, *pushed)
    if not (full := np.fmax.reduce(support[within], initial=0.0)):
        return
    falls = float(trace.t[within & (support >= _FULL * full)][-1])
    if (gone := trace.first(support <= _GONE * full, falls)) is not None:
        yield FADE.check(gone - falls, falls)
