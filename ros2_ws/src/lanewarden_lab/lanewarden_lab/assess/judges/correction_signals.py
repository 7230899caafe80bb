"""Judges the signals that go with corrections (UN R79 5.1.6.1.1 and 5.1.6.1.2; ELKS 6.6.4)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lanewarden.config import Config
from lanewarden_lab.assess.judges.measures import during, slack, smooth, span_at
from lanewarden_lab.assess.model import Check, Criterion, Run
from lanewarden_lab.assess.trace import Mask, Trace

LEAST_OPTICAL_TIME = 1.0  # s; UN R79 5.1.6.1.1
LONG, LONG_HEAVY = 10.0, 30.0  # s; UN R79 5.1.6.1.2.1
ROLLING_INTERVAL = 180.0  # s; UN R79 5.1.6.1.2.2

_OPTICAL = "ELKS 6.6.4.1; R79-05 5.1.6.1.1"
_LONG = "R79-W 5.1.6.1.2.1; ELKS 6.6.4.1.1"
_REPEATED = "R79-W 5.1.6.1.2.2; ELKS 6.6.4.1.2"
_TEST = "ELKS 8.3.1.1; R79-W Annex 8 3.1.1.1"
AT_ONCE = Criterion("LK5.at_once", "The optical signal comes with each correction", _OPTICAL, "regulation")
LASTS = Criterion("LK5.lasts", "It outlasts the correction, and 1 s, by", _OPTICAL, "regulation", ">=", None, "s")
SOUND_FROM = Criterion("LK6.from", "A long correction sounds, to its end, from", _LONG, "regulation", "<=", None, "s")
SOUNDS = Criterion("LK7.sounds", "Each correction after the first in 180 s sounds", _REPEATED, "regulation")
GROWTH = Criterion("LK7.longer", "From the third, a sound exceeds the last by", _REPEATED, "regulation", ">=", 10, "s")
HAPTIC = Criterion("LK8.haptic", "Haptic for sound, and not through the wheel alone", "R79-W 5.1.6.1.2.3", "regulation")
IS_LONG = Criterion("valid.long", "Length of the correction", _TEST, "validity", ">", None, "s")
THREE = Criterion("valid.three", "Corrections within 180 s, with no steering in them", _TEST, "validity", ">=", 3)
SOUND_ENDED = Criterion("valid.sound_ended", "The run goes on until the last sound has ended", _TEST, "validity")

_STEERING_INPUT = 1.0  # Nm

Span = tuple[float, float]


def long_correction(config: Config) -> float:
    return LONG_HEAVY if config.vehicle.heavy else LONG


def _sound(run: Run) -> Mask:
    return run.trace.on("haptic" if run.config.lane_keep.haptic_replaces_sound else "acoustic")


def optical(run: Run) -> Iterator[Check]:
    trace, late = run.trace, slack(run)
    for start, end in trace.spans(trace.on("csf")):
        lit = span_at(trace, trace.on("optical"), start + late)
        yield AT_ONCE.check(lit is not None, start)
        if lit is not None:
            due = min(max(end, start + LEAST_OPTICAL_TIME), float(trace.t[-1]))
            yield LASTS.check(lit[1] - due, lit[1], limit=-late)


def sound_of_long(run: Run) -> Iterator[Check]:
    trace, limit = run.trace, long_correction(run.config)
    spans = trace.spans(trace.on("csf"))
    yield IS_LONG.check(max((end - start for start, end in spans), default=0.0), limit=limit)
    for start, end in spans:
        if end - start > limit:
            last = float(trace.t[max(0, trace.index(end - slack(run)) - 1)])
            if (heard := span_at(trace, _sound(run), last)) is None:
                yield SOUND_FROM.check(None, last, "silent at the end of the correction", limit)
            else:
                yield SOUND_FROM.check(max(0.0, heard[0] - start), heard[0], limit=limit)


def unanswered_series(trace: Trace) -> Iterator[list[Span]]:
    """For each correction, those up to it within the rolling interval, since the driver last steered in one."""
    torque = (
        np.abs(smooth(trace.t, trace["driver_torque"], 0.3)) if "driver_torque" in trace else np.zeros(len(trace.t))
    )
    series: list[Span] = []
    for start, end in trace.spans(trace.on("csf")):
        steered = (torque[during(trace, start, end)] >= _STEERING_INPUT).any()
        series = [] if steered else [*(each for each in series if start - each[0] <= ROLLING_INTERVAL), (start, end)]
        yield series


def sound_of_repeated(run: Run) -> Iterator[Check]:
    trace = run.trace
    every = list(unanswered_series(trace))
    yield THREE.check(max(map(len, every), default=0))
    sound = _sound(run)
    for series in (series for series in every if len(series) >= 2):
        before, now = (_sound_in(trace, sound, span) for span in series[-2:])
        yield SOUNDS.check(now is not None, series[-1][0], f"correction {len(series)}")
        if len(series) >= 3 and now is not None and before is not None:
            growth = GROWTH.check(now[1] - now[0] - (before[1] - before[0]), now[1], f"correction {len(series)}")
            yield SOUND_ENDED.check(growth.passed or now[1] < trace.t[-1])
            yield growth


def _sound_in(trace: Trace, sound: Mask, correction: Span) -> Span | None:
    """The longest sound that is heard during a correction. One that runs on from an earlier one counts from here."""
    starts = [start for start, _ in trace.spans(trace.on("csf"))]
    following = next((later for start, later in pairwise(starts) if start == correction[0]), np.inf)
    heard = trace.spans(sound & during(trace, correction[0], following))
    return max((span for span in heard if span[0] < correction[1]), key=lambda span: span[1] - span[0], default=None)


def haptic_option(run: Run) -> Iterator[Check]:
    """Where the vibration is felt is the maker's declaration. The run shows that it comes when the sound is due."""
    timely = list(sound_of_long(run))
    yield timely[0]
    allowed = run.config.vehicle.category in ("M2", "M3") and run.config.lane_keep.haptic == "seat"
    yield HAPTIC.check(
        allowed and all(check.passed for check in timely), note=f"through the {run.config.lane_keep.haptic}"
    )
