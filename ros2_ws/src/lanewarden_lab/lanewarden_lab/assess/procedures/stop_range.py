"""The stop over its whole range (UN R79 Annex 8 3.6): roads, gaps, lost sensors and random traffic."""

from collections.abc import Iterator
from itertools import product

from lanewarden.config import Config
from lanewarden_lab.assess.model import Case, Keys, RandomCases
from lanewarden_lab.assess.procedures.drifts import speeds, vary
from lanewarden_lab.assess.procedures.random_stops import random_case
from lanewarden_lab.assess.procedures.stops import stop_case, stop_procedure

_RANDOM_STOPS = 60
_ONCOMING: Keys = {
    "shoulder": 0,
    "median_shoulder": 3.5,
    "two_way": True,
    "type": "rural",
    "markings": {"offside": "dashed"},
}


def _road_cases(config: Config) -> Iterator[Case]:
    parked = [{"lane": 0, "gap": gap, "speed_kmh": 0} for gap in range(50, 200, 45)]
    oncoming = [{"lane": 2, "gap": gap} for gap in (150, 250, 320)]
    queue = [{"lane": lane, "gap": 150, "speed_kmh": 0} for lane in (1, 2)]
    median: Keys = {"road": {"shoulder": 0, "median_shoulder": 3.5}, "ego": {"lane": 1}}
    # Lanes, where it must stop, scenario keys, and whether --quick drives it.
    roads: dict[str, tuple[int, str | None, Keys, bool]] = {
        "four-lanes": (4, "shoulder", {}, False),
        "left-hand-traffic": (2, "shoulder", {"road": {"traffic_side": "left"}}, False),
        "right-hand-traffic": (2, "shoulder", {"road": {"traffic_side": "right"}}, False),
        "bend-left": (2, "shoulder", {"road": {"radius": 250}}, True),
        "bend-right": (2, "shoulder", {"road": {"radius": -250}}, False),
        "laden": (2, "shoulder", {"ego": {"load": "laden"}}, False),
        "no-shoulder": (2, "slowest lane", {"road": {"shoulder": 0}}, False),
        "narrow-shoulder": (1, "slowest lane", {"road": {"shoulder": config.vehicle.width}}, True),
        "shoulder-ends": (1, "slowest lane", {"road": {"shoulder_ends": 150}}, False),
        "parked-on-shoulder": (1, None, {"traffic": parked}, True),
        "queue-ahead": (2, None, {"traffic": queue}, True),
        "oncoming": (1, "slowest lane", {"road": _ONCOMING, "traffic": oncoming}, True),
        "median-shoulder": (2, "shoulder", median | {"traffic": [{"lane": 2, "gap": -120, "speed_kmh": 110}]}, True),
    }
    for name, (lanes, place, keys, quick) in roads.items():
        params = {"stays": lanes == 1 and place == "slowest lane", "median": name == "median-shoulder"}
        case = stop_case(config, name, 80, lanes, params=params | ({"place": place} if place else {}), **keys)
        yield vary(case, quick=quick, camera=name == "bend-right")


def _gap_cases(config: Config) -> Iterator[Case]:
    for kmh, excess, gap in product(speeds(config, 70, 110), (-10, 0, 20, 40, 60), (10, 40, 80, 130)):
        traffic = [{"lane": 1, "gap": -gap, "speed_kmh": kmh + excess}]
        params = {"rear_excess_kmh": excess, "rear_gap": gap}
        case = stop_case(config, f"{kmh}kmh-{kmh + excess}kmh-{gap}m", kmh, traffic=traffic, params=params)
        yield vary(case, quick=kmh == 70 and (excess, gap) in ((0, 10), (20, 40), (40, 80), (60, 130)))
    hidden = [{"lane": 2, "gap": -6, "pace": "ego", "width": 2.5}, {"lane": 1, "gap": -90, "speed_kmh": 110}]
    yield stop_case(config, "hidden-by-a-lorry", 70, traffic=hidden)
    closing = [{"lane": 1, "gap": -35, "actions": [{"at": 5.5, "speed_kmh": 140, "accel": 4}]}]
    yield vary(stop_case(config, "gap-closes", 90, traffic=closing), quick=True)


def _sensing_cases(config: Config) -> Iterator[Case]:
    for sensor, at in product(("objects", "camera"), (0.5, 4.5, 9.0)):
        case = stop_case(config, f"{sensor}-{at:g}s", 90, faults=[{"at": at, sensor: "lost"}], params={"blind_at": at})
        yield vary(case, quick=at == 4.5)


def _traffic_cases(config: Config, first_seed: int) -> Iterator[Case]:
    for index in range(_RANDOM_STOPS):
        yield vary(random_case(config, first_seed + index), quick=index < 4)


PROCEDURES = (
    stop_procedure(
        "stop-roads",
        "The stop on other roads",
        "RMF Annex 8 3.6; 5.1.6.3.3, 5.1.6.3.6.1–5",
        "From 80 km/h: bends, either traffic side, absent, narrow or taken shoulders, a queue, oncoming traffic.",
        _road_cases,
    ),
    stop_procedure(
        "stop-gaps",
        "The stop with a vehicle behind",
        "RMF 5.1.6.3.6.6",
        "A vehicle in the target lane, from 10 km/h slower to 60 km/h faster than us, and 10 to 130 m behind.",
        _gap_cases,
        axes=("rear_gap", "rear_excess_kmh"),
    ),
    stop_procedure(
        "stop-sensing",
        "The stop with a sensor lost",
        "RMF 5.1.6.3.6.3",
        "The object list or the camera is lost before the stop, while it indicates, or during its first lane change.",
        _sensing_cases,
    ),
    stop_procedure(
        "stop-traffic",
        "The stop in random traffic",
        "RMF Annex 8 3.6",
        "1 to 4 lanes, 50 to 130 km/h, bends and any shoulder. Other drivers react late, cut in, brake and queue.",
        RandomCases(_traffic_cases),
    ),
)
