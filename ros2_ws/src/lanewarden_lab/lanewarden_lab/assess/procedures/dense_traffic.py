"""Ordinary dense traffic, in which emergency steering must stay quiet."""

import random
from collections.abc import Iterator

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges import emergency as judges
from lanewarden_lab.assess.model import Case, Exclusion, Keys, Procedure, RandomCases
from lanewarden_lab.assess.procedures.drifts import SIDES, vary
from lanewarden_lab.assess.procedures.suppression import attentive_case
from lanewarden_lab.sim.traffic import STREAM_REACH

DENSITY = 25  # vehicles a kilometre in each lane
WANDER = 0.3  # m from the middle of a lane, at most
ACCEPTED_GAP = 0.4  # s, for our own lane changes

_SLOWEST_KMH, _LORRY_KMH = 50, 95


def dense_case(config: Config, seed: int, metres: float, density: float = DENSITY) -> Case:
    """An attentive drive among vehicles that wander, cut in and brake. One in four has oncoming traffic."""
    rng, keys = random.Random(f"{seed} dense"), attentive_case(config, seed, metres).scenario
    two_way = seed % 4 == 3
    road = keys["road"] | ({"lanes": 1, "two_way": True, "type": "rural"} if two_way else {})
    ego = keys["ego"] | ({"lane": 1, "speed_kmh": min(keys["ego"]["speed_kmh"], 100)} if two_way else {})
    scenario = in_traffic(rng, keys | {"road": road, "ego": ego}, metres, density)
    return Case(f"seed-{seed}", scenario, {"speed_kmh": round(ego["speed_kmh"]), "two_way": two_way})


def in_traffic(rng: random.Random, keys: Keys, metres: float, density: float) -> Keys:
    """Adds the traffic to an attentive drive, whose driver then looks before a lane change."""
    road, ego, two_way = keys["road"], keys["ego"], keys["road"].get("two_way", False)
    duration, step = metres / (ego["speed_kmh"] * KMH), rng.uniform(4, 15)
    traffic = []
    for lane in range(1, road["lanes"] + two_way + 1):
        flow = max(_SLOWEST_KMH, ego["speed_kmh"] + step * (lane - ego["lane"]) * (not two_way))
        for vehicle in _stream(rng, lane, flow, density, ours=lane == ego["lane"]):
            traffic.append(vehicle | {"actions": _antics(rng, vehicle, road["lanes"], duration)})
    traffic += [{"lane": 0, "gap": gap, "speed_kmh": 0} for gap in range(400, round(metres), 1500)]
    driver = [keys["driver"][0]]
    for action in keys["driver"][1:] if road["lanes"] > 1 else ():
        change = {"side": rng.choice(SIDES), "lateral_speed": rng.uniform(0.5, 1.2), "gap": ACCEPTED_GAP}
        driver.append({"at": action["at"], "change_lane": change})
    return keys | {"duration": duration, "driver": driver, "traffic": traffic}


def _stream(rng: random.Random, lane: int, flow_kmh: float, density: float, ours: bool) -> Iterator[Keys]:
    least = 12 + 0.6 * flow_kmh * KMH
    place = -STREAM_REACH + rng.uniform(0, 30)
    while place < STREAM_REACH:
        lorry = flow_kmh < _LORRY_KMH and rng.random() < 0.15
        kind = "lorry" if lorry else "motorcycle" if rng.random() < 0.08 else "car"
        if not ours or abs(place) > least:
            manner = {"reaction": rng.uniform(0.6, 1.2), "headway": rng.uniform(0.8, 1.4), "recurs": True}
            yield {"kind": kind, "lane": lane, "gap": place, "speed_kmh": flow_kmh + rng.uniform(-4, 6)} | manner
        place += least + 12 * lorry + rng.expovariate(1 / max(5.0, 1000 / density - least))


def _antics(rng: random.Random, vehicle: Keys, lanes: int, duration: float) -> list[Keys]:
    actions: list[Keys] = []
    at, lane, kmh = rng.uniform(0, 8), vehicle["lane"], vehicle["speed_kmh"]
    while at < duration:
        beside, dice = [each for each in (lane - 1, lane + 1) if 1 <= each <= lanes], rng.random()
        if dice < 0.12 and beside and lane <= lanes:
            lane = rng.choice(beside)
            actions.append({"at": at, "lane": lane})
        elif dice < 0.13 and lane <= lanes:
            actions += [{"at": at, "speed_kmh": 0.8 * kmh}, {"at": at + 4, "speed_kmh": kmh, "accel": 1}]
        else:
            drift = {"distance": rng.uniform(0.1, WANDER), "lateral_speed": rng.uniform(0.1, 0.3)}
            actions += [{"at": at, "drift": drift | {"side": side}} for side in rng.sample(SIDES, 2)]
        at += rng.uniform(6, 14)
    return actions


def _cases(config: Config, first_seed: int) -> Iterator[Case]:
    for index in range(4):
        yield vary(dense_case(config, first_seed + index, 1500), quick=index == 0)


def _needs_either(config: Config) -> Exclusion | None:
    fitted = config.esf.vehicles or config.esf.obstacles
    return None if fitted else Exclusion("not_fitted", "esf.vehicles and esf.obstacles are false")


PROCEDURES = (
    Procedure(
        "esf-dense-traffic",
        "No emergency steering in dense traffic",
        "Ours",
        "An attentive driver weaves and changes lane among cars, lorries and motorcycles that wander, cut in and "
        "brake, past parked cars and oncoming traffic, through bends of up to 2 m/s².",
        (judges.UNWANTED,),
        RandomCases(_cases),
        (judges.no_intervention(judges.UNWANTED),),
        _needs_either,
        ("d", "speed"),
    ),
)
