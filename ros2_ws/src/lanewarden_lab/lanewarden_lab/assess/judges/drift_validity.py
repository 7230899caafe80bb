"""Whether a test drift was driven as written (ELKS 7.3.2.1 and 8.3.3.1; UN R79 Annex 8 3.1.3.1)."""

from collections.abc import Iterator

import numpy as np

from lanewarden.units import KMH
from lanewarden_lab.assess.judges.measures import Departure, during, peak, smooth
from lanewarden_lab.assess.model import Check, Criterion, Run


def _condition(name: str, text: str, paragraph: str, limit: float, unit: str) -> Criterion:
    return Criterion(f"valid.{name}", text, paragraph, "validity", "<=", limit, unit)


_PATH = "ELKS 8.3.3.1.3; R79-05 Annex 8 3.1.3.1.3"
SPEED = _condition("speed", "Error of the test speed, up to the intervention", _PATH, 1.0, "km/h")
DRIFT = _condition("drift", "Error of the lateral velocity", _PATH, 0.05, "m/s")
RADIUS = Criterion("valid.radius", "Radius of the arc, to the nearest 100 m", _PATH, "validity", ">=", 1200, "m")
HANDS_OFF = _condition("hands_off", "Driver's torque during the correction", "ELKS 8.3.3.1.2", 0.5, "Nm")
WARNING_SPEED = _condition("warning_speed", "Error of the test speed, up to the warning", "ELKS 7.3.2.1", 3.0, "km/h")
WARNING_DRIFT = _condition("warning_drift", "Lateral velocity outside 0.1 to 0.5 m/s by", "ELKS 7.3.2.1", 0.01, "m/s")
DRIFT_REACHED = _condition("drift_reached", "The lateral velocity fell short of its aim by", _PATH, 0.05, "m/s")
TURNED = Criterion("valid.turned", "The run goes on until the drift has ended, or passed −0.3 m", "", "validity")
CROSSED = Criterion("valid.crossed", "The drift goes on until the warning, or past −0.3 m", "ELKS 7.3.2.1", "validity")
UNBROKEN = _condition("unbroken", "Longest gap in the DTLM during the drift", "", 0.5, "s")

WARNING_DRIFTS = (0.1, 0.5)  # m/s; ELKS 7.3.2.1

_STRAIGHT_RUN = 1.0  # s before the arc in which the speed counts
_ARC_WINDOW = 1.0  # s
_WIDEST_RADIUS = 99_900.0  # m


def _speed_error(run: Run, criterion: Criterion, start: float, end: float) -> Check:
    trace = run.trace
    error = np.abs(smooth(trace.t, trace["speed"], 0.2) / KMH - run.params["speed_kmh"])
    worst, at = peak(trace, error, during(trace, start - _STRAIGHT_RUN, end + 1e-3))
    return criterion.check(worst and round(worst, 2), at, f"against {run.params['speed_kmh']:g} km/h")


def _unbroken(drift: Departure, until: float) -> Check:
    known = drift.trace.t[~np.isnan(drift.dtlm)]
    gaps = np.diff(known)[(known[1:] > drift.onset) & (known[:-1] <= until)]
    return UNBROKEN.check(gaps.max(initial=0.0))


def driven_to_the_end(run: Run) -> Iterator[Check]:
    drift = Departure.of(run)
    yield _speed_error(run, SPEED, drift.onset, drift.corrected)
    yield TURNED.check(drift.overrun is not None or (drift.approach[drift.trace.t >= drift.deepest] < 0.03).any())
    yield _unbroken(drift, drift.deepest)


def exact_drift(run: Run) -> Iterator[Check]:
    drift, aim = Departure.of(run), run.params["lateral_speed"]
    speed = drift.speed_at(drift.corrected)
    yield DRIFT.check(round(abs(speed - aim), 3), drift.corrected, f"{speed:.2f} m/s against {aim:g} m/s")


def drift_reached(run: Run) -> Iterator[Check]:
    """In a sweep, a faster drift is only a harder test."""
    drift = Departure.of(run)
    speed, at = peak(drift.trace, drift.approach, drift.trace.t <= drift.deepest)
    yield DRIFT_REACHED.check(run.params["lateral_speed"] - (speed or 0.0), at, f"it reached {speed:.2f} m/s")


def wide_arc(run: Run) -> Iterator[Check]:
    drift = Departure.of(run)
    trace, speed = run.trace, run.trace["speed"]
    turning = trace["yaw_rate"] * speed if "yaw_rate" in trace else trace["lateral_accel"]
    arc = during(trace, drift.onset - _ARC_WINDOW, drift.corrected - _ARC_WINDOW / 2)
    curvature, at = peak(trace, drift.sign * smooth(trace.t, turning / np.maximum(speed, 1) ** 2, _ARC_WINDOW), arc)
    yield RADIUS.check(round(1 / max(curvature or 0.0, 1 / _WIDEST_RADIUS), -2), at)


def hands_off(run: Run) -> Iterator[Check]:
    drift = Departure.of(run)
    trace = drift.trace
    torque = np.abs(smooth(trace.t, trace["driver_torque"], 0.1))
    end = drift.deepest if drift.overrun is None else drift.overrun
    worst, at = peak(trace, torque, during(trace, min(drift.corrected, end), end + 1e-3))
    yield HANDS_OFF.check(worst, at)


def _warning_due(drift: Departure) -> float | None:
    return min((moment for moment in (drift.warned, drift.overrun) if moment is not None), default=None)


def driven_to_the_warning(run: Run) -> Iterator[Check]:
    drift = Departure.of(run)
    due = _warning_due(drift)
    yield CROSSED.check(due is not None)
    yield _speed_error(run, WARNING_SPEED, drift.onset, drift.deepest if due is None else due)
    yield _unbroken(drift, drift.deepest if due is None else due)


def gentle_drift(run: Run) -> Iterator[Check]:
    drift = Departure.of(run)
    if (due := _warning_due(drift)) is not None:
        speed = drift.speed_at(due)
        outside = max(WARNING_DRIFTS[0] - speed, speed - WARNING_DRIFTS[1], 0.0)
        yield WARNING_DRIFT.check(round(outside, 2), due, f"{speed:.2f} m/s")
