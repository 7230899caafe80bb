"""Judges the warning, the correction and its comfort in one drift."""

from collections.abc import Iterator

import numpy as np

from lanewarden_lab.assess.judges.measures import (
    LEAST_DTLM,
    Departure,
    any_of,
    during,
    peak,
    rate,
    slack,
    smooth,
    warning_means,
)
from lanewarden_lab.assess.model import Check, Criterion, Judge, Run
from lanewarden_lab.assess.trace import NotRecordedError

_NCAP = "Euro NCAP 2026"
WARNING = Criterion("LK1.dtlm", "DTLM at the warning", "ELKS 6.5.2, 7.3.2.2", "regulation", ">=", LEAST_DTLM, "m")
EARLY_WARNING = Criterion("LK1.before_line", "DTLM at the warning, up to 1.0 m/s", "", "ours", ">", 0.0, "m")
MEANS = Criterion("LK2.means", "Two means warn, or sound or touch with the side shown", "ELKS 6.5.3.1", "regulation")
DTLM = Criterion(
    "LK3.dtlm", "Least DTLM", "ELKS 6.6.2, 8.3.3.2; R79-05 5.1.6.1.6, Annex 8 3.1.3.2", "regulation", ">=", -0.3, "m"
)
OFF_THE_LINE = Criterion("LK3.off_line", "Least DTLM in the regulations' range", "", "ours", ">=", 0.0, "m")
EXTENDED_DTLM = Criterion("LK3.extended", "Least DTLM in the extended range", "", "ours", ">=", -0.1, "m")
CORRECTIONS = Criterion("LK3.corrections", "Corrections for one drift", "", "ours", "<=", 1)
LATERAL_ACCEL = Criterion("LK15.accel", "Lateral acceleration", "ISO 11270", "ours", "<=", 3.0, "m/s²")
JERK = Criterion("LK15.jerk", "Lateral jerk over 0.5 s", "ISO 11270", "ours", "<=", 5.0, "m/s³")
WHEEL_SPEED = Criterion("LK15.wheel", "Steering-wheel speed, from 70 km/h", _NCAP, "ours", "<=", None, "°/s")
RETURN_SPEED = Criterion("LK15.return", "Speed back, 2 s after the least DTLM", _NCAP, "ours", "<=", None, "m/s")
COMFORT = (LATERAL_ACCEL, JERK, WHEEL_SPEED, RETURN_SPEED)

JERK_WINDOW = 0.5  # s
WHEEL_SPEED_FROM_KMH = 70
WHEEL_SPEEDS = {0.2: 20.0, 0.3: 25.0, 0.4: 30.0, 0.5: 35.0, 0.6: 40.0}  # °/s by drift
GENTLE_RETURN, RETURN_AFTER = 0.3, 2.0  # m/s, s

_WARNING_LENGTH = 0.2  # s in which the means of a warning come on


def warning_dtlm(*criteria: Criterion) -> Judge:
    def judge(run: Run) -> Iterator[Check]:
        drift = Departure.of(run)
        at = drift.warned
        known = ~np.isnan(drift.dtlm)
        dtlm = None if at is None else float(np.interp(at, drift.trace.t[known], drift.dtlm[known]))
        for criterion in criteria:
            yield criterion.check(dtlm, at, "no warning" if at is None else "")

    return judge


def means(run: Run) -> Iterator[Check]:
    """The full indication is due by −0.3 m, like the warning itself."""
    drift = Departure.of(run)
    trace, start = drift.trace, drift.warned
    if start is None:
        return
    noticeable = warning_means(trace) >= 2
    if "ldw_side" in trace and ("acoustic" in trace or "haptic" in trace):
        noticeable |= any_of(trace, "acoustic", "haptic") & (drift.sign * trace["ldw_side"] > 0)
    end = max(start + _WARNING_LENGTH, drift.overrun or drift.deepest) + slack(run)
    given = bool(noticeable[during(trace, start, end)].any())
    if not given and (missing := [flag for flag in ("optical", "acoustic", "haptic") if flag not in trace]):
        raise NotRecordedError(missing[0])
    yield MEANS.check(given, start)


def least_dtlm(*criteria: Criterion) -> Judge:
    """To either line, so that a car thrown back across its lane fails too."""

    def judge(run: Run) -> Iterator[Check]:
        trace = run.trace.between(run.params.get("from", -np.inf))
        lines = [trace[name] for name in ("dtlm_left", "dtlm_right") if name in trace] or [trace["dtlm_left"]]
        depth, at = peak(trace, -np.fmin.reduce(lines))
        for criterion in criteria:
            yield criterion.check(None if depth is None else -depth, at)

    return judge


def in_time(warns: Criterion, keeps: Criterion) -> Judge:
    """The warning and the correction, as far as each is fitted."""

    def judge(run: Run) -> Iterator[Check]:
        if run.config.lane_keep.warn:
            yield from warning_dtlm(warns)(run)
        if run.config.lane_keep.correct:
            yield from least_dtlm(keeps)(run)

    return judge


def no_bounce(run: Run) -> Iterator[Check]:
    trace = Departure.of(run).trace
    spans = trace.spans(trace.on("csf"))
    yield CORRECTIONS.check(len(spans), spans[-1][0] if spans else None)


def comfort(run: Run) -> Iterator[Check]:
    drift = Departure.of(run)
    trace, aim = drift.trace, run.params["lateral_speed"]
    steered, accel = trace.on("csf"), trace["lateral_accel"]
    if not steered.any():
        return
    yield LATERAL_ACCEL.check(*peak(trace, np.abs(smooth(trace.t, accel, 0.04)), steered))
    later = np.interp(trace.t + JERK_WINDOW, trace.t, accel)
    yield JERK.check(*peak(trace, np.abs(later - accel) / JERK_WINDOW, steered))
    back = -drift.sign * trace["lateral_speed"][trace.index(drift.deepest + RETURN_AFTER)]
    yield RETURN_SPEED.check(back, drift.deepest + RETURN_AFTER, limit=max(GENTLE_RETURN, aim))
    # The limits on the wheel are for cars, and for what the system does: in a bend, a wheel that is let go spins
    # back by itself at several times the limit.
    if (
        run.params["speed_kmh"] >= WHEEL_SPEED_FROM_KMH
        and not run.config.vehicle.heavy
        and not run.params.get("let_go")
    ):
        limit = min((limit for up_to, limit in WHEEL_SPEEDS.items() if aim <= up_to), default=WHEEL_SPEEDS[0.6])
        turning = np.abs(rate(trace.t, trace["steering_wheel_deg"], 0.04))
        yield WHEEL_SPEED.check(*peak(trace, turning, steered), limit=limit)


def acts(criterion: Criterion, expected: bool = True) -> Judge:
    """Whether a drift is warned of and corrected before −0.3 m, as far as each is fitted; or neither."""

    def judge(run: Run) -> Iterator[Check]:
        if "side" not in run.params or run.params.get("acts", True) != expected:
            return
        drift, fitted = Departure.of(run), run.config.lane_keep
        in_time = drift.trace.t <= (drift.overrun or np.inf)
        flags = [flag for flag, there in (("ldw", fitted.warn), ("csf", fitted.correct)) if there]
        wrong = [flag for flag in flags if (drift.trace.on(flag) & in_time).any() != expected]
        words = [{"ldw": "warning", "csf": "correction"}[flag] for flag in wrong]
        yield criterion.check(not wrong, drift.deepest, ", ".join(f"{'no' if expected else 'a'} {w}" for w in words))

    return judge
