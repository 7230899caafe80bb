"""Judges one test drift from the truth and the stack's outputs. It shares no code with lane keeping."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from lanewarden.units import CYCLE, KMH
from lanewarden_lab.sim.truth import Truth

INVALID = "invalid: the correction came before the drift reached its speed"

DRIFT_TOLERANCE = 0.05  # m/s; ELKS 8.3.3.1.3
# Our own figures, after ISO 11270 and Euro NCAP.
MAX_LATERAL_ACCEL = 3.0  # m/s²
MAX_JERK, JERK_WINDOW = 5.0, 0.5  # m/s³, s
WHEEL_SPEED_FROM = 70 * KMH
WHEEL_SPEEDS = {0.2: 20.0, 0.3: 25.0, 0.4: 30.0, 0.5: 35.0, 0.6: 40.0}  # °/s by drift
RETURN_SPEED, RETURN_AFTER = 0.3, 2.0  # m/s, s


@dataclass(frozen=True, slots=True)
class Sample:
    truth: Truth
    correcting: bool
    warned: bool


@dataclass(frozen=True)
class DriftFigures:
    drift: float  # the lateral speed at which the tyre neared the line
    least_dtlm: float  # to either line
    dtlm_at_warning: float | None
    corrections: int
    lateral_accel: float
    jerk: float
    wheel_speed: float
    return_speed: float


def measure(samples: Sequence[Sample], side: str, start: float) -> DriftFigures:
    """The figures of a drift towards `side` that begins at `start`."""
    samples = [sample for sample in samples if sample.truth.t >= start]
    truths = [sample.truth for sample in samples]
    dtlm = [truth.dtlm_left if side == "left" else truth.dtlm_right for truth in truths]
    speeds = [(1 if side == "left" else -1) * (after.d - before.d) / CYCLE for before, after in pairwise(truths)]
    least = dtlm.index(min(dtlm))
    steered = [index for index, sample in enumerate(samples[:-1]) if sample.correcting]
    window = round(JERK_WINDOW / CYCLE)
    later = [
        truths[min(index + window, len(truths) - 1)].lateral_accel - truths[index].lateral_accel for index in steered
    ]
    turns = [truths[index + 1].steering_wheel_deg - truths[index].steering_wheel_deg for index in steered]
    return DriftFigures(
        drift=max(before - after for before, after in pairwise(dtlm)) / CYCLE,
        least_dtlm=min(min(truth.dtlm_left, truth.dtlm_right) for truth in truths),
        dtlm_at_warning=next((value for value, sample in zip(dtlm, samples, strict=True) if sample.warned), None),
        corrections=sum(after.correcting and not before.correcting for before, after in pairwise(samples)),
        lateral_accel=max((abs(truths[index].lateral_accel) for index in steered), default=0.0),
        jerk=max(map(abs, later), default=0.0) / JERK_WINDOW,
        wheel_speed=max(map(abs, turns), default=0.0) / CYCLE,
        return_speed=-speeds[min(least + round(RETURN_AFTER / CYCLE), len(speeds) - 1)],
    )


def breaches(figures: DriftFigures, speed: float, drift: float, least_dtlm: float, judge_wheel: bool) -> list[str]:
    """What the run got wrong. A drift that fell short is invalid, and so never passes."""
    wheel_limit = min((limit for up_to, limit in WHEEL_SPEEDS.items() if drift <= up_to), default=WHEEL_SPEEDS[0.6])
    if speed < WHEEL_SPEED_FROM or not judge_wheel:
        wheel_limit = math.inf
    checks = {
        INVALID: figures.drift >= drift - DRIFT_TOLERANCE,
        "LK1: no warning before the line": figures.dtlm_at_warning is not None and figures.dtlm_at_warning > 0,
        "LK3: DTLM": figures.least_dtlm >= least_dtlm,
        "LK3: bounced": figures.corrections <= 1,
        "LK15: lateral acceleration": figures.lateral_accel <= MAX_LATERAL_ACCEL,
        "LK15: jerk": figures.jerk <= MAX_JERK,
        "LK15: steering wheel speed": figures.wheel_speed <= wheel_limit,
        "LK15: return speed": figures.return_speed <= max(RETURN_SPEED, drift),
    }
    return [name for name, held in checks.items() if not held]
