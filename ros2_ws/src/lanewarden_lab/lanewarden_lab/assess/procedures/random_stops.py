"""Random stops. Each is a plain scenario, so `lanewarden simulate` can show any one of them."""

import random

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.model import Case, Keys
from lanewarden_lab.assess.procedures.drifts import TOP_SPEED_HEAVY_KMH
from lanewarden_lab.assess.procedures.stops import stop_case
from lanewarden_lab.sim.traffic import STREAM_REACH

DENSITIES = {"light": 7.0, "medium": 14.0, "dense": 25.0}  # vehicles a kilometre in each lane
MAX_BEND_ACCEL = 2.0  # m/s² at the starting speed

_TRUCK_SPEED_KMH = 90
_COLLAPSE_AT = 1.0  # s
_CAR_WIDTH, _CAR_LENGTH = 1.8, 4.6  # m


def empty_road(config: Config, rng: random.Random, seed: int) -> Case:
    """The road, our vehicle and its driver."""
    lanes, speed = rng.randint(1, 4), rng.uniform(50, TOP_SPEED_HEAVY_KMH if config.vehicle.heavy else 130)
    shoulder = rng.choices(["free", "blocked", "ends", "narrow", "none"], [64, 16, 6, 7, 7])[0]
    width = {"narrow": rng.uniform(0.8, 2.0), "none": 0.0}.get(shoulder, rng.uniform(2.5, 3.5))
    width += config.vehicle.width - _CAR_WIDTH if width else 0.0
    road: Keys = {"lanes": lanes, "lane_width": rng.choice([3.5, 3.65, 3.75]), "shoulder": round(width, 2)}
    road["traffic_side"] = "left" if rng.random() < 0.15 else "right"
    if shoulder == "ends":
        road["shoulder_ends"] = round(rng.uniform(100, 700))
    if rng.random() < 0.5:
        tightest = max(250.0, (speed * KMH) ** 2 / MAX_BEND_ACCEL)
        road["radius"] = round(rng.choice([-1, 1]) * tightest * (1 + 4 * rng.random() ** 2))
    ego = {"lane": rng.randint(1, lanes)}
    params = {"density": rng.choice(list(DENSITIES)), "shoulder": shoulder}
    return stop_case(config, f"seed-{seed}", round(speed, 1), params=params, seed=seed, road=road, ego=ego, traffic=[])


def parked_on_shoulder(rng: random.Random, case: Case) -> list[Keys]:
    count = rng.randint(1, 6) if case.params["shoulder"] == "blocked" else 0
    return [{"lane": 0, "gap": gap, "speed_kmh": 0} for gap in rng.sample(range(60, 900, 10), count)]


def _lane_speed_kmh(case: Case, lane: int, step: float) -> float:
    """Our own lane flows at our speed, and each faster lane by `step` more."""
    ego = case.scenario["ego"]
    return float(max(40.0, min(150.0, ego["speed_kmh"] + step * (lane - ego["lane"]))))


def random_case(config: Config, seed: int) -> Case:
    rng = random.Random(f"{seed} stop")
    case = empty_road(config, rng, seed)
    keys, step = case.scenario, rng.uniform(-4, 18)
    queue = rng.random() < 0.12
    collapse = not queue and rng.random() < 0.1 and config.driver.enabled
    case.params["queue"] = queue
    if collapse:
        slump = {"torque": round(rng.uniform(-0.8, 0.8), 2), "accelerator": 0.1}
        keys["driver"] = [{"at": _COLLAPSE_AT, "slump": slump}]
        case.params.update(cause="collapse", cause_at=_COLLAPSE_AT)
    start = 16.0 if collapse else 3.0
    tail = rng.uniform(1.0, 3.0) * max(120.0, (keys["ego"]["speed_kmh"] * KMH) ** 2 / 4) if queue else None
    for lane in range(1, keys["road"]["lanes"] + 1):
        stream = stream_of(rng, case, lane, _lane_speed_kmh(case, lane, step), tail)
        for vehicle in stream:
            add_antics(rng, vehicle, keys["road"]["lanes"], start)
        keys["traffic"] += stream + ([] if tail is None else queue_in(rng, lane, tail))
    keys["traffic"] += parked_on_shoulder(rng, case)
    return case


def stream_of(rng: random.Random, case: Case, lane: int, flow_kmh: float, queue_at: float | None) -> list[Keys]:
    ours = lane == case.scenario["ego"]["lane"]
    least = 8 + 1.0 * flow_kmh * KMH
    spread = max(5.0, 1000 / DENSITIES[case.params["density"]] - least)
    end = STREAM_REACH if queue_at is None else min(STREAM_REACH, queue_at - (flow_kmh * KMH) ** 2 / 5 - 20)
    vehicles, place = [], -STREAM_REACH + rng.uniform(0, spread)
    while place < end:
        truck = lane == 1 and flow_kmh < _TRUCK_SPEED_KMH + 10 and rng.random() < 0.25
        length, width = (rng.uniform(10, 18), 2.5) if truck else (rng.uniform(3.9, 5.3), rng.uniform(1.7, 2.0))
        speed = flow_kmh + (rng.uniform(0, 6) if ours else rng.uniform(-6, 6))
        gap = place - _CAR_LENGTH if place > _CAR_LENGTH else min(0.0, place + length)
        if not ours or abs(gap) > least:
            size = {"length": round(length, 1), "width": round(width, 2)}
            manner = {"reaction": round(rng.uniform(0.6, 1.4), 1), "headway": round(rng.uniform(0.9, 1.6), 1)}
            where = {"lane": lane, "gap": round(gap, 1), "speed_kmh": round(speed, 1), "recurs": queue_at is None}
            vehicles.append(where | size | manner)
        place += length + least + rng.expovariate(1 / spread)
    return vehicles


def add_antics(rng: random.Random, vehicle: Keys, lanes: int, start: float) -> None:
    """Some change lane, in front of us too, and some brake for no reason."""
    actions = []
    beside = [lane for lane in (vehicle["lane"] - 1, vehicle["lane"] + 1) if 1 <= lane <= lanes]
    if beside and rng.random() < 0.2:
        actions.append({"at": round(start + rng.uniform(0, 25), 1), "lane": rng.choice(beside)})
    if rng.random() < 0.05:
        at, speed = round(start + rng.uniform(0, 25), 1), vehicle["speed_kmh"]
        actions.append({"at": at, "speed_kmh": round(speed * rng.uniform(0.5, 0.8)), "accel": rng.choice([2, 3])})
        actions.append({"at": at + 6, "speed_kmh": speed, "accel": 1})
    if actions:
        vehicle["actions"] = actions


def queue_in(rng: random.Random, lane: int, tail: float) -> list[Keys]:
    speed, first = rng.choice([0, 0, 10, 25]), tail + rng.uniform(0, 40)
    spacing = 8 + 1.2 * speed * KMH
    return [{"lane": lane, "gap": round(first + index * spacing, 1), "speed_kmh": speed} for index in range(5)]
