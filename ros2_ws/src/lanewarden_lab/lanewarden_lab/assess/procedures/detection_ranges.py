"""The declared detection ranges: do they suffice, and are they reached? (UN R79 5.1.6.3.6.13)"""

import math
from collections.abc import Iterator

import numpy as np

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges.stop_geometry import rule_gap
from lanewarden_lab.assess.model import Case, Check, Criterion, Keys, Procedure, Run, config_check
from lanewarden_lab.assess.procedures.stops import needs_lane_changes
from lanewarden_lab.sim.cycle import Cycle

_PARAGRAPH = "RMF 5.1.6.3.6.13"
DETECTED = Criterion("RM10.detected", "Time detected at a declared range", _PARAGRAPH, "regulation", ">=", 90, "%")
REAR = config_check("RM10.rear", "Rear range, for a faster lane at the limit", _PARAGRAPH, "m")
FRONT = config_check("RM10.front", "Front range, to stop from the limit at 4 m/s²", _PARAGRAPH, "m")
SIDE = config_check("RM10.side", "Side range, to see across the next lane", _PARAGRAPH, "m")

_SLOWEST_CHANGE_KMH = 50
_FASTEST_STOP_KMH = 130
_STOP_DECEL = 4.0  # m/s²
_INSIDE = 0.05  # m
_WIDEST_LANE, _MOST_LANES = 8.0, 8


def _cases(config: Config) -> Iterator[Case]:
    rmf = config.rmf
    over = min(math.ceil(rmf.side_range / _WIDEST_LANE) + 1, _MOST_LANES - 1) if rmf.side_range > _WIDEST_LANE else 1
    beside = {"lanes": over + 1, "lane_width": min(_WIDEST_LANE, max(3.0, rmf.side_range / over))}
    places: dict[str, tuple[Keys, Keys]] = {
        "front": ({"lane": 2, "gap": rmf.front_range - _INSIDE}, {}),
        "rear": ({"lane": 2, "gap": _INSIDE - rmf.rear_range}, {}),
        "side": ({"lane": over + 1, "gap": 0}, beside),
    }
    for name, (vehicle, road) in places.items():
        scenario = {"duration": 20, "road": road, "ego": {"speed_kmh": 80}, "traffic": [vehicle | {"pace": "ego"}]}
        yield Case(name, scenario, {"direction": name}, quick=True)


def _detected(cycle: Cycle) -> float:
    return bool(cycle.snapshot.objects and cycle.snapshot.objects.objects)


def _judge(run: Run) -> Iterator[Check]:
    rmf, road, direction = run.config.rmf, run.config.road, run.params["direction"]
    yield DETECTED.check(100 * np.mean(run.trace.between(1.0)["detected"]), note=direction)
    limit = min(road.limit_kmh, _FASTEST_STOP_KMH) * KMH
    if direction == "rear":
        ours = min(_SLOWEST_CHANGE_KMH * KMH, limit)
        yield REAR.check(rmf.rear_range, limit=rule_gap(rmf.rule, ours, limit, True, False))
    elif direction == "front":
        yield FRONT.check(rmf.front_range, limit=limit**2 / (2 * _STOP_DECEL))
    else:
        yield SIDE.check(rmf.side_range, limit=1.5 * road.lane_width)


PROCEDURES = (
    Procedure(
        "detection-ranges",
        "Detection ranges",
        _PARAGRAPH,
        "A vehicle keeps its place at the declared range: ahead, behind, and to the side.",
        (DETECTED, REAR, FRONT, SIDE),
        _cases,
        (_judge,),
        needs_lane_changes,
        ("speed",),
        probes={"detected": _detected},
    ),
)
