"""Finds the drifts towards a line in a recording."""

from collections.abc import Iterator

import numpy as np

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges import override
from lanewarden_lab.assess.judges.measures import LEAST_DTLM, SIDE_SIGNS, Departure, during, smooth, warning
from lanewarden_lab.assess.model import Keys, Run
from lanewarden_lab.assess.procedures.departure_warning import TEST_SPEED_KMH
from lanewarden_lab.assess.procedures.lane_keep import TEST_DRIFTS, TEST_SPEEDS_KMH
from lanewarden_lab.assess.recognition.episode import Episode, speed_kmh, where_set
from lanewarden_lab.assess.trace import NotRecordedError, Trace

_NEAR, _CLEAR = 0.3, 0.1  # m: a tyre this near a line is departing, until it has moved back this much further
_LEAST_TRAVEL = 0.15  # m towards the line
_SLOWEST = 20 * KMH  # below this a vehicle is manoeuvring, not being tested
_LEAD, _FOLLOW = 12.0, 6.0  # s kept before and after a departure
_OVERRIDING = 1.5  # times the least push


def _approaches(trace: Trace, side: str) -> list[tuple[float, float, str]]:
    """When the tyre is near that line, or the system acts while it is the nearer one. One lasts until it moves back."""
    dtlm, other = smooth(trace.t, trace[f"dtlm_{side}"], 0.3), f"dtlm_{'right' if side == 'left' else 'left'}"
    ahead = np.interp(trace.t + 0.5, trace.t, dtlm)
    nearer = ~(np.interp(trace.t + 0.5, trace.t, trace[other]) < ahead) if other in trace else ahead < dtlm + 0.02
    acting = np.zeros(len(trace.t), bool)
    for start, end in trace.spans(where_set(trace, "ldw", "csf")):
        acting |= during(trace, start, end + 1e-3) & nearer[trace.index(start)]
    found: list[tuple[float, float, str]] = []
    for start, end in trace.spans(acting | (dtlm < _NEAR + _CLEAR)):
        if (began := trace.first((acting | (dtlm < _NEAR)) & during(trace, start, end + 1e-3))) is None:
            continue
        if found:
            since = dtlm[during(trace, found[-1][0], began + 1e-3)]
            if (since - np.minimum.accumulate(since)).max() < _CLEAR / 2:
                began = found.pop()[0]
        found.append((began, end, side))
    return found


def departures(trace: Trace, config: Config) -> Iterator[Episode]:
    """An approach to the far line, which a correction throws the vehicle at, is part of the same run."""
    found = sorted(each for side in SIDE_SIGNS if f"dtlm_{side}" in trace for each in _approaches(trace, side))
    ignored = where_set(trace, "rmf", "esf", "indicator", "stalk", "deactivated") | (trace["speed"] < _SLOWEST)
    reacted, free_from = where_set(trace, "ldw", "csf"), -np.inf
    for index, (start, end, side) in enumerate(found):
        dtlm, within = trace[f"dtlm_{side}"], during(trace, start, end + 1e-3)
        begins, later = max(free_from, start - _LEAD), found[index + 1 :]
        least = np.fmin.reduce(dtlm[within], initial=np.inf)
        travel = np.fmax.reduce(dtlm[during(trace, begins, start + 1e-3)], initial=-np.inf) - least
        before_a_drift = any(other != side and began - end < _FOLLOW for began, _, other in later[:1])
        lining_up = before_a_drift and least > 0 and not reacted[within].any()
        if start < free_from or ignored[trace.index(start)] or lining_up or travel < _LEAST_TRAVEL:
            continue
        following = next((began for began, _, other in later if began > end + 1 and other == side), np.inf)
        until = min(end + _FOLLOW, (end + following) / 2)
        free_from = min(until, end + _FOLLOW / 2)
        until = max([until, *(ended for began, ended, _ in later if began < free_from)])
        if least > LEAST_DTLM:
            until = min(until, trace.first(ignored, start) or np.inf)
        yield _departure(trace.between(begins, until), config, side, start)


def _departure(trace: Trace, config: Config, side: str, start: float) -> Episode:
    name = f"{start:.1f}s-{side}"
    params: Keys = {"side": side}
    drift = Departure.of(Run(trace, params, config))
    params["from"] = round(drift.onset - 1, 2)
    kmh = speed_kmh(trace, drift.corrected - 0.5)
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
