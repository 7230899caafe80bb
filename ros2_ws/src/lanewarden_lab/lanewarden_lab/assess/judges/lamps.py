"""Judges switching off and on, the lamp check and the failure lamp (ELKS 6.1, 6.2 and 6.4)."""

from collections.abc import Iterator

import numpy as np

from lanewarden.units import KMH
from lanewarden_lab.assess.judges.measures import any_of, during, peak, span_at
from lanewarden_lab.assess.model import Check, Criterion, Judge, Run
from lanewarden_lab.assess.trace import Mask, Trace

_MANUAL = "ELKS 6.2.1.2; R79-05 5.1.6.1.8.1.2"
_FAILURE = "ELKS 6.1.1; R79-05 5.1.6.1.7"
OFF_LAMP = Criterion("LK11.lamp", "Switched off, it shows a steady lamp", "ELKS 6.2.3, 7.3.3.1", "regulation")
REINSTATED = Criterion("LK11.reinstated", "A power cycle switches it on again", "ELKS 6.2.1.1, 7.3.3.1", "regulation")
ONE_PRESS = Criterion("LK11.one_press", "A single press switches nothing off", _MANUAL, "regulation")
MUTED = Criterion("LK11.muted", "A single press silences the departure warning", "ELKS 6.2.1.2", "regulation")
AUTO_LAMP = Criterion("LK12.lamp", "Delay of the steady deactivation lamp", "ELKS 6.2.3", "regulation", "<=", 0.5, "s")
AUTO_OFF = Criterion("LK12.off", "Off while the cause lasts", "ELKS 6.2.2", "regulation")
AUTO_BACK = Criterion("LK12.back", "On again as soon as the cause is gone", "ELKS 6.2.2.2", "regulation")
LAMP_CHECK = Criterion("LK13.lamp_check", "The optical signal lights at power-on", "ELKS 6.5.3.2, 7.3.1", "regulation")
LAMP_OUT = Criterion("LK13.lamp_out", "The failure lamp lights at power-on and goes out", "ELKS 6.4.1", "regulation")
FAILURE_LAMP = Criterion("LK13.failure", "Delay of the steady failure lamp", _FAILURE, "regulation", "<=", None, "s")
STATUS = Criterion("LK13.status", "The cause of a failure can be read apart from the lamp", "ELKS 6.4.2", "regulation")
STATIONARY = Criterion("valid.stationary", "Speed at power-on", "ELKS 7.3.1", "validity", "<=", 1.0, "km/h")
POWER_CYCLE = Criterion("valid.power_cycle", "The powertrain is started, and the run goes on", "ELKS 7.3", "validity")
SWITCHED_OFF = Criterion("valid.switched_off", "It is switched off before the power cycle", "ELKS 7.3.3.1", "validity")

_LAMP_CHECK_WITHIN = 2.0  # s after power-on
_BULB_CHECK = 5.0  # s after power-on in which any lamp may be lit
_LAMP_DELAY = 0.5  # s


def power_ons(trace: Trace) -> list[float]:
    return [end for _, end in trace.spans(trace["powertrain_on"] < 0.5) if trace.on("powertrain_on")[trace.index(end)]]


def _off_lamp(trace: Trace) -> Mask:
    """ELKS 6.2.3 lets the failure lamp stand for it."""
    return any_of(trace, "deactivated", "failure")


def _settled(trace: Trace, power_on: float) -> Mask:
    """From the end of the bulb check until the powertrain is switched off again."""
    off = trace.first(~trace.on("powertrain_on"), power_on)
    return during(trace, power_on + _BULB_CHECK, np.inf if off is None else off)


def lamp_check(run: Run) -> Iterator[Check]:
    trace = run.trace
    starts = power_ons(trace)
    yield POWER_CYCLE.check(bool(starts))
    for start in starts:
        first_seconds = during(trace, start, start + _LAMP_CHECK_WITHIN)
        yield STATIONARY.check(abs(trace["speed"][trace.index(start)]) / KMH, start)
        yield LAMP_CHECK.check(trace.on("optical")[first_seconds].any(), start)
        if (later := _settled(trace, start)).any() and "failure" in trace:
            lamp = trace.on("failure")
            yield LAMP_OUT.check(lamp[first_seconds].any() and not lamp[later][-1], start)


def manual_deactivation(run: Run) -> Iterator[Check]:
    trace = run.trace
    lamp, presses = _off_lamp(trace), trace.spans(trace.on("lane_keep_button"))
    restart = next((start for start in power_ons(trace) if presses and start > presses[0][1]), None)
    yield SWITCHED_OFF.check(bool(presses))
    yield POWER_CYCLE.check(restart is not None and _settled(trace, restart).any())
    if restart is None:
        return
    released = max(end for _, end in presses if end < restart)
    power_off = trace.first(~trace.on("powertrain_on"), released) or restart
    lit = lamp[during(trace, min(released + _LAMP_DELAY, power_off - _LAMP_DELAY), power_off - 0.2)]
    yield OFF_LAMP.check(lit.size and lit.all(), released)
    yield REINSTATED.check(not lamp[_settled(trace, restart)].any(), restart + _BULB_CHECK)


def single_press(run: Run) -> Iterator[Check]:
    trace = run.trace
    yield ONE_PRESS.check(not _off_lamp(trace)[trace.t > 1].any(), trace.first(trace.on("lane_keep_button")))
    if run.config.lane_keep.warn and not run.config.lane_keep.correct:  # only then would the warning sound
        yield MUTED.check(not trace.on("acoustic").any(), trace.first(trace.on("acoustic")))


def lamp_delay(criterion: Criterion, channel: str) -> Judge:
    """From `params["cause_at"]` until the lamp is lit for good, up to `params["cause_until"]`."""

    def judge(run: Run) -> Iterator[Check]:
        trace, start = run.trace, run.params["cause_at"]
        lit = span_at(trace, trace.on(channel), min(run.params.get("cause_until", np.inf), trace.t[-1]) - 0.02)
        note = "not lit" if lit is None else "lit before its cause" if lit[0] < start else ""
        delay = None if lit is None or note else lit[0] - start
        yield criterion.check(delay, start, note, run.params.get("within"))

    return judge


def lamp_goes_out(run: Run) -> Iterator[Check]:
    trace = run.trace
    if (until := run.params.get("cause_until")) is not None:
        yield AUTO_BACK.check(not _off_lamp(trace)[during(trace, until + _LAMP_DELAY)].any(), until)


def readable_status(run: Run) -> Iterator[Check]:
    trace = run.trace
    unexplained, at = peak(trace, 1 - trace["failure_named"], trace.on("failure"))
    if unexplained is not None:
        yield STATUS.check(not unexplained, at)
