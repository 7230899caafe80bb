"""Finds long and repeated corrections, stops and power cycles in a recording."""

from collections.abc import Iterator

import numpy as np

from lanewarden.config import Config
from lanewarden_lab.assess.judges import correction_signals, lamps, stop, stop_tests
from lanewarden_lab.assess.judges.stop_geometry import Stop
from lanewarden_lab.assess.model import Run
from lanewarden_lab.assess.recognition.episode import Episode, speed_kmh, where_set
from lanewarden_lab.assess.trace import NotRecordedError, Trace

_STOP_LEAD = 20.0  # s


def corrections(trace: Trace, config: Config) -> Iterator[Episode]:
    spans = trace.spans(trace.on("csf"))
    if "acoustic" not in trace and "haptic" not in trace:
        return
    for start, end in spans:
        if end - start > correction_signals.long_correction(config):
            part = trace.between(start - 1, end + 2)
            yield Episode(f"{start:.1f}s", part, "long-correction", {"long-correction": {}})
    if any(len(series) >= 3 for series in correction_signals.unanswered_series(trace)):
        yield Episode(f"{spans[0][0]:.1f}s", trace, "repeated-corrections", {"repeated-corrections": {}})


def stops(trace: Trace, config: Config) -> Iterator[Episode]:
    free_from = -np.inf
    spans = trace.spans(trace.on("rmf"))
    for (start, end), (following, _) in zip(spans, [*spans[1:], (np.inf, np.inf)], strict=False):
        part = trace.between(max(free_from, start - _STOP_LEAD), min(end + 3, following - 1e-3))
        run, free_from = Run(part, {}, config), end
        seen, name = Stop(run), f"{start:.1f}s"
        params = {"speed_kmh": round(speed_kmh(trace, start))}
        acted = stop.action_before(run, end) if seen.standstill is None and seen.end < np.inf else None
        if acted is not None and acted > start:
            acts = {"acts_at": round(acted, 2)}
            yield Episode(name, part, "stop-override", {"stop-override": acts, "esf-c-override": acts}, params)
            continue
        tests = ("stop-in-lane", "stop-scenario-a", "stop-scenario-b", "esf-c-clear", "esf-c-critical")
        yield Episode(name, part, _stop_test(seen, config.rmf.rule), {test: {} for test in tests}, params)


def _stop_test(seen: Stop, rule: str) -> str:
    try:
        changed = bool(seen.crossings)
    except NotRecordedError:
        changed = False
    try:
        blocked = stop_tests.is_blocked(seen)
    except NotRecordedError:
        blocked = False
    if rule == "esf-c":
        return "esf-c-critical" if blocked or not changed else "esf-c-clear"
    return "stop-scenario-b" if blocked else "stop-scenario-a" if changed else "stop-in-lane"


def power_cycles(trace: Trace, config: Config) -> Iterator[Episode]:
    starts = lamps.power_ons(trace)
    for before, start, after in zip([-np.inf, *starts], starts, [*starts[1:], np.inf], strict=False):
        name, part = f"{start:.1f}s", trace.between(before + 1e-3, after - 1e-3)
        if "optical" in trace:
            yield Episode(name, part.between(start - 2, start + 15), "lamp-check", {"lamp-check": {}})
        if where_set(part, "lane_keep_button")[part.t < start].any():
            yield Episode(name, part.between(-np.inf, start + 15), "manual-deactivation", {"manual-deactivation": {}})
