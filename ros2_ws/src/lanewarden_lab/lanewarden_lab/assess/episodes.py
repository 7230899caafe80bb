"""Finds what happened in an unbroken stretch of a recording: drifts, stops, series of corrections, power cycles."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges import correction_signals, lamps, override, stop, stop_tests
from lanewarden_lab.assess.judges.measures import LEAST_DTLM, SIDE_SIGNS, Departure, any_of, during, smooth, warning
from lanewarden_lab.assess.judges.stop_geometry import Stop
from lanewarden_lab.assess.model import Keys, Run
from lanewarden_lab.assess.procedures.departure_warning import TEST_SPEED_KMH
from lanewarden_lab.assess.procedures.lane_keep import TEST_DRIFTS, TEST_SPEEDS_KMH
from lanewarden_lab.assess.trace import Mask, NotRecordedError, Trace

_NEAR, _CLEAR = 0.3, 0.1  # m: a tyre this near a line is departing, until it has moved back this much further
_LEAST_TRAVEL = 0.15  # m towards the line
_SLOWEST = 20 * KMH  # below this a vehicle is manoeuvring, not being tested
_LEAD, _FOLLOW = 12.0, 6.0  # s kept before and after a departure
_STOP_LEAD = 20.0  # s
_OVERRIDING = 1.5  # times the least push


@dataclass(frozen=True)
class Episode:
    name: str
    trace: Trace
    likeliest: str
    candidates: dict[str, Keys]
    """Each procedure that it can be judged as, with the params that only this one gets."""
    params: Keys = field(default_factory=dict)
    also: tuple[str, ...] = ()
    """Candidates that count as well, if it is a valid run of them."""


def episodes(trace: Trace, config: Config) -> Iterator[Episode]:
    for finder in (_departures, _corrections, _stops, _power_cycles):
        try:
            yield from finder(trace, config)
        except NotRecordedError:
            continue


def _optional(trace: Trace, *flags: str) -> Mask:
    return any_of(trace, *flags) if any(flag in trace for flag in flags) else np.zeros(len(trace.t), bool)


def _approaches(trace: Trace, side: str) -> Iterator[tuple[float, float]]:
    """When the tyre is near that line, or the system acts while it is the nearer one."""
    raw, other = trace[f"dtlm_{side}"], f"dtlm_{'right' if side == 'left' else 'left'}"
    dtlm = smooth(trace.t, raw, 0.3)
    ahead = np.interp(trace.t + 0.5, trace.t, dtlm)
    nearer = ~(np.interp(trace.t + 0.5, trace.t, trace[other]) < ahead) if other in trace else ahead < dtlm + 0.02
    acting = np.zeros(len(trace.t), bool)
    for start, end in trace.spans(_optional(trace, "ldw", "csf")):
        acting |= during(trace, start, end + 1e-3) & nearer[trace.index(start)]
    for start, end in trace.spans(acting | (dtlm < _NEAR + _CLEAR)):
        if (began := trace.first((acting | (dtlm < _NEAR)) & during(trace, start, end + 1e-3))) is not None:
            yield began, end


def _departures(trace: Trace, config: Config) -> Iterator[Episode]:
    """An approach to the far line, which a correction throws the vehicle at, is part of the same run."""
    found = sorted((*span, side) for side in SIDE_SIGNS if f"dtlm_{side}" in trace for span in _approaches(trace, side))
    ignored = _optional(trace, "rmf", "esf", "indicator", "stalk", "deactivated") | (trace["speed"] < _SLOWEST)
    reacted, free_from = _optional(trace, "ldw", "csf"), -np.inf
    for index, (start, end, side) in enumerate(found):
        dtlm, within = trace[f"dtlm_{side}"], during(trace, start, end + 1e-3)
        before = dtlm[during(trace, max(free_from, start - _LEAD), start)]
        lining_up = (
            not reacted[within].any()
            and np.nanmin(dtlm[within], initial=np.inf) > 0
            and any(other != side and began - end < _FOLLOW for began, _, other in found[index + 1 : index + 2])
        )
        travel = np.nanmax(before, initial=-np.inf) - np.nanmin(dtlm[within], initial=np.inf)
        if start < free_from or ignored[trace.index(start)] or lining_up or travel < _LEAST_TRAVEL:
            continue
        following = next((began for began, _, other in found[index + 1 :] if began > end + 1 and other == side), np.inf)
        until = min(end + _FOLLOW, (end + following) / 2)
        until = (
            min(until, trace.first(ignored, start + 1e-3) or np.inf) if np.nanmin(dtlm[within]) > LEAST_DTLM else until
        )
        yield _departure(trace.between(max(free_from, start - _LEAD), until), config, side, start)
        free_from = min(until, end + _FOLLOW / 2)


def _departure(trace: Trace, config: Config, side: str, start: float) -> Episode:
    name = f"{start:.1f}s-{side}"
    params: Keys = {"side": side}
    drift = Departure.of(Run(trace, params, config))
    params["from"] = round(drift.onset - 1, 2)
    kmh = float(np.nanmedian(drift.trace["speed"][during(drift.trace, drift.onset, drift.corrected + 1e-3)])) / KMH
    speed = drift.speed_at(drift.corrected)
    as_driven = {"speed_kmh": round(kmh), "lateral_speed": round(speed, 2)}
    nominal = {
        "speed_kmh": min(TEST_SPEEDS_KMH, key=lambda each: abs(each - kmh)),
        "lateral_speed": min(TEST_DRIFTS, key=lambda each: abs(each - speed)),
    }
    candidates = {"lane-keep": nominal, "departure-warning": as_driven | {"speed_kmh": TEST_SPEED_KMH}}
    if 64 <= kmh <= 131 and 0.05 <= speed <= 0.55:
        candidates["departure-warning-range"] = as_driven
        if 0.15 <= speed <= (0.55 if kmh <= 101 else 0.35):
            candidates["lane-keep-range"] = as_driven
    if "csf" in trace and ("driver_torque" in trace or "driver_force" in trace):
        candidates["override"] = as_driven
        if _overridden(trace, drift):
            return Episode(name, trace, "override", candidates, params)
    try:
        warned = bool(warning(trace, drift.sign).any())
    except NotRecordedError:
        return Episode(name, trace, "lane-keep", candidates, params)
    # With a correction's signal in the file, a vehicle that runs over the line has failed to keep its lane, unless
    # it was warned and not driven like a lane keep test.
    like_the_test = abs(kmh - nominal["speed_kmh"]) <= 1 and abs(speed - nominal["lateral_speed"]) <= 0.05
    if "csf" in trace and (trace.on("csf").any() or like_the_test or not warned):
        return Episode(name, trace, "lane-keep", candidates, params, ("departure-warning",))
    turned_back = "driver_torque" in trace and (drift.approach[drift.trace.t > drift.deepest] < 0).any()
    return Episode(name, trace, "departure-warning", candidates, params, ("lane-keep",) if turned_back else ())


def _overridden(trace: Trace, drift: Departure) -> bool:
    """A driver who takes the wheel once the vehicle has turned, or has run over the line, overrides nothing."""
    pushed = override.pushed_correction(trace)
    if pushed is None or pushed[0] > min(drift.deepest, drift.overrun or np.inf):
        return False
    return bool(override.rim_force(trace)[during(trace, *pushed)].max() >= _OVERRIDING * override.PUSH)


def _corrections(trace: Trace, config: Config) -> Iterator[Episode]:
    spans = trace.spans(trace.on("csf"))
    if "acoustic" not in trace and "haptic" not in trace:
        return
    for start, end in spans:
        if end - start > correction_signals.long_correction(config):
            part = trace.between(start - 1, end + 2)
            yield Episode(f"{start:.1f}s", part, "long-correction", {"long-correction": {}})
    if any(len(series) >= 3 for series in correction_signals.unanswered_series(trace)):
        yield Episode(f"{spans[0][0]:.1f}s", trace, "repeated-corrections", {"repeated-corrections": {}})


def _stops(trace: Trace, config: Config) -> Iterator[Episode]:
    free_from = -np.inf
    spans = trace.spans(trace.on("rmf"))
    for (start, end), (following, _) in zip(spans, [*spans[1:], (np.inf, np.inf)], strict=False):
        part = trace.between(max(free_from, start - _STOP_LEAD), min(end + 3, following - 1e-3))
        run, free_from = Run(part, {}, config), end
        seen, name = Stop(run), f"{start:.1f}s"
        params = {"speed_kmh": round(float(np.nanmedian(part.between(start - 1, start + 0.5)["speed"])) / KMH)}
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


def _power_cycles(trace: Trace, config: Config) -> Iterator[Episode]:
    starts = lamps.power_ons(trace)
    for before, start, after in zip([-np.inf, *starts], starts, [*starts[1:], np.inf], strict=False):
        name, part = f"{start:.1f}s", trace.between(before + 1e-3, after - 1e-3)
        if "optical" in trace:
            yield Episode(name, part.between(start - 2, start + 15), "lamp-check", {"lamp-check": {}})
        if _optional(part, "lane_keep_button")[part.t < start].any():
            yield Episode(name, part.between(-np.inf, start + 15), "manual-deactivation", {"manual-deactivation": {}})
