"""The grids of test drifts. A case is a scenario's keys with what it must achieve."""

import math
from collections.abc import Iterator
from itertools import product

from lanewarden.units import KMH
from lanewarden_lab.campaigns.runner import Keys

DRIFT_AT = 3.5  # s
SIDES = ("left", "right")

REGULATION_DRIFTS = {
    65: (0.2, 0.3, 0.4, 0.5),
    67: (0.2, 0.5),  # the test speed of UN R79 Annex 8 3.1.3
    72: (0.2, 0.3, 0.4, 0.5),  # that of ELKS 8.3.3.1.3
    100: (0.2, 0.3, 0.4, 0.5),
    130: (0.2, 0.3),
}
EXTENDED_SPEEDS = (50, 70, 90, 110, 130)
EXTENDED_DRIFTS = (0.2, 0.45, 0.7)
BENDS = ((50, 250), (80, 250), (100, 400), (130, 655))  # km/h and radius: all but the first are at 2 m/s²
MODEL_ERRORS = tuple(
    {"mass_factor": mass, "stiffness_factor": stiffness, "delay_factor": delay}
    for mass, stiffness, delay in product((0.7, 1.3), repeat=3)
)


def drift_case(
    kmh: float, drift: float, side: str, least_dtlm: float, road: Keys, ego: Keys, keep_bend: bool = False
) -> Keys:
    """One lane, so that the marking under test is on both sides."""
    action = {"side": side, "lateral_speed": drift, "keep_bend": keep_bend}
    if drift > 0.6:  # start on the far side, or the correction comes before the drift is reached
        ego = ego | {"offset": -0.15 if side == "left" else 0.15}
    arc_time = min(drift * 1200 / (kmh * KMH) ** 2, 3.0)
    return {
        "least_dtlm": least_dtlm,
        "scenario": {
            "duration": math.ceil(DRIFT_AT + arc_time + 0.65 / drift + 6),
            "seed": round(kmh + 1000 * drift) + (side == "left"),
            "road": {"lanes": 1} | road,
            "ego": {"speed_kmh": kmh} | ego,
            "driver": [{"at": DRIFT_AT, "drift": action}],
        },
    }


def _marked(kind: str) -> Keys:
    return {"markings": {"nearside": kind, "offside": kind}}


def regulation_grid() -> Iterator[Keys]:
    """ELKS 6.6.2 and UN R79 5.1.6.1.6. The tyre must not touch the line."""
    for (kmh, drifts), side, kind, load in product(
        REGULATION_DRIFTS.items(), SIDES, ("solid", "dashed"), ("empty", "laden")
    ):
        for drift in drifts:
            yield drift_case(kmh, drift, side, 0.0, _marked(kind), {"load": load})


def extended_grid() -> Iterator[Keys]:
    """Slower, faster drifts, a bare road edge, and bends. The tyre may be 0.1 m over."""
    for kmh, drift, side in product(EXTENDED_SPEEDS, EXTENDED_DRIFTS, SIDES):
        yield drift_case(kmh, drift, side, -0.1, _marked("dashed"), {"load": "laden" if side == "left" else "empty"})
    for kmh, drift, side in product((50, 90, 130), (0.2, 0.7), SIDES):
        yield drift_case(kmh, drift, side, -0.1, _marked("none") | {"shoulder": 0}, {})
    for (kmh, radius), drift, side in product(BENDS, (0.2, 0.45, 0.7), SIDES):
        bend = {"radius": radius if drift == 0.45 else -radius}
        yield drift_case(kmh, drift, side, -0.1, bend, {}, keep_bend=True)
        if (side == "left") == (bend["radius"] < 0):  # towards the outside, where a free wheel adds to the drift
            yield drift_case(kmh, drift, side, -0.1, bend, {})
