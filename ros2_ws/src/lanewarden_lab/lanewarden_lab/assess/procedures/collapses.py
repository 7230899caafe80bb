"""Random collapses on ordinary roads. Each is a plain scenario, so `lanewarden simulate` can show any one of them."""

import math
import random
from collections.abc import Iterator

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges import collapse as judges
from lanewarden_lab.assess.model import Case, Exclusion, Keys, Procedure, RandomCases
from lanewarden_lab.assess.procedures.drifts import SIDES, TOP_SPEED_HEAVY_KMH, vary
from lanewarden_lab.assess.procedures.imperfections import hands, model_errors, object_flaws, road_feel
from lanewarden_lab.assess.procedures.random_stops import DENSITIES, add_antics, parked_on_shoulder, queue_in, stream_of
from lanewarden_lab.assess.procedures.stops import needs_stop

SPEEDS_KMH = (5.0, 130.0)
MAX_BEND_ACCEL = 1.8  # m/s² at the starting speed
TIGHTEST_RADIUS = 80.0  # m
MAX_BODY_TORQUE = 1.8  # Nm
RUNS, CAMERA_RUNS, QUICK_RUNS = 200, 4, 3  # in an assessment

_RURAL_KMH = 100
_CAR_WIDTH = 1.8  # m
_LONGEST_WAIT = 36.0  # s from a collapse with open eyes to the stop
_BRAKING_TIME = 45.0  # s


def collapse_case(config: Config, seed: int) -> Case:
    rng = random.Random(f"{seed} collapse")
    kmh = round(rng.uniform(SPEEDS_KMH[0], TOP_SPEED_HEAVY_KMH if config.vehicle.heavy else SPEEDS_KMH[1]), 1)
    at, mapped = draw_moment_and_map(rng)
    road, params = _road(config, rng, kmh * KMH, at)
    lane = rng.randint(1 + ("slow_lane_ends" in road and rng.random() < 0.7), road["lanes"])
    params |= {"speed_kmh": kmh, "collapse_at": at, "map": mapped}
    return collapse_on(config, rng, seed, road, {"lane": lane, "speed_kmh": kmh}, params)


def draw_moment_and_map(rng: random.Random) -> tuple[float, str]:
    return round(rng.uniform(3, 8), 1), rng.choices(["none", "road", "lane"], [45, 35, 20])[0]


def collapse_on(config: Config, rng: random.Random, seed: int, road: Keys, ego: Keys, params: Keys) -> Case:
    """Draws all but the road, our place and speed on it, and the `params` that tell of those."""
    at, mapped = params["collapse_at"], params["map"]
    keys: Keys = {
        "duration": at + _LONGEST_WAIT + min(config.rmf.max_time, 120) + _BRAKING_TIME,
        "seed": seed,
        "road": road | road_feel(rng),
        "ego": ego | model_errors(config, rng) | hands(rng),
        "sensors": {"lane_from_map": mapped == "lane", "objects": object_flaws(rng, longest_ghost=1.0)},
        "faults": [{"at": 0, "road": "lost"}] if mapped == "none" else [],
        "modes": [{"at": 0, "trailer": True}] if rng.random() < 0.06 else [],
    }
    if rng.random() < 0.08:
        keys["sensors"]["objects"]["view"] = "forward"
    case = Case(f"seed-{seed}", keys, params | {"trailer": bool(keys["modes"])}, linger=1.0)
    _add_driver(rng, case)
    _add_traffic(rng, case)
    return case


def _road(config: Config, rng: random.Random, speed: float, at: float) -> tuple[Keys, Keys]:
    """What begins or ends does so where the guard or the stop may meet it."""

    def somewhere() -> int:
        return round(speed * rng.uniform(at + 5, at + 30) + rng.uniform(100, 150))

    rural, wider = speed < _RURAL_KMH * KMH and rng.random() < 0.25, config.vehicle.width - _CAR_WIDTH
    road: Keys = {"lanes": 1, "two_way": True, "type": "rural"} if rural else {"lanes": rng.choice([2, 2, 3, 3, 4])}
    road["lane_width"] = round(rng.uniform(3.25 if rural else 3.5, 3.75) + wider / 2, 2)
    road["traffic_side"] = "left" if rng.random() < 0.15 else "right"
    road["crossfall"] = round(rng.uniform(-0.025, 0.025), 3)
    road["light"] = "night" if rng.random() < 0.2 else "day"
    road["markings"] = {"offside": "dashed"} if rural and rng.random() < 0.6 else {}
    shoulders = ["free", "blocked", "ends", "begins", "narrow", "none"]
    shoulder = rng.choices(shoulders, [10, 0, 5, 0, 45, 40] if rural else [45, 12, 18, 5, 10, 10])[0]
    road["shoulder"] = round({"narrow": rng.uniform(0.6, 2), "none": 0}.get(shoulder, rng.uniform(2.5, 3.5) + wider), 2)
    if shoulder in ("ends", "begins"):
        road |= {f"shoulder_{shoulder}": somewhere(), "shoulder_taper": rng.choice([0, 30, 60, 100])}
    lanes = "plain" if rural else rng.choices(["plain", "slip lane", "lane ends"], [80, 12, 8])[0]
    if lanes == "slip lane":
        begins = somewhere() - 100
        road["slip_lanes"] = [{"begins": begins, "ends": begins + rng.randint(180, 320)}]
    if lanes == "lane ends":
        road["slow_lane_ends"] = somewhere()
    return road | _bends(rng, speed, config.vehicle.heavy), {"shoulder": shoulder, "lanes": lanes}


def _bends(rng: random.Random, speed: float, heavy: bool) -> Keys:
    tightest = max(TIGHTEST_RADIUS * (2 if heavy else 1), speed**2 / MAX_BEND_ACCEL)

    def radius() -> int | None:
        return math.ceil(tightest / rng.uniform(0.25, 1)) * rng.choice([-1, 1]) if rng.random() < 0.6 else None

    first, bends, s = radius(), [], rng.uniform(0, 250)
    while s < 100 * speed:
        bends.append({"s": round(s), "radius": radius()})
        s += rng.uniform(150, 450)
    return {"radius": first, "bends": bends}


def _add_driver(rng: random.Random, case: Case) -> None:
    keys, at = case.scenario, case.params["collapse_at"]
    body = rng.choices(["limp", "slumped", "convulsing"], [30, 62, 8])[0]
    foot = rng.choices(["off", "accelerator", "brake"], [70, 20, 10])[0]
    slump = {"torque": round(rng.uniform(-MAX_BODY_TORQUE, MAX_BODY_TORQUE), 2) if body == "slumped" else 0.0}
    slump |= {} if foot == "off" else {foot: round(rng.uniform(0.1, 0.6), 2)}
    collapse: Keys = {"at": at, "slump": slump}
    if body == "convulsing":
        fit = {"torque": rng.uniform(1, 3), "frequency": rng.uniform(2, 6), "duration": rng.uniform(10, 60)}
        collapse["convulse"] = {name: round(value, 1) for name, value in fit.items()}
    driver = [{"at": 0, "weave": {"amplitude": round(rng.uniform(0, 0.2), 2)}}, collapse]
    cabin = rng.choices(["none", "closed", "no_face", "not_visible", "open"], [50, 30, 8, 6, 6])[0]
    if cabin != "none":
        driver[0]["eyes"], collapse["eyes"] = "open", cabin
        keys["sensors"]["eye_misreads"] = round(rng.uniform(0, 0.3), 2)
    doing, side = rng.choices(["driving", "changing lane", "stalk"], [86, 9, 5])[0], rng.choice(SIDES)
    if doing == "changing lane":
        driver.append({"at": max(0.5, round(at - rng.uniform(0.5, 5), 1)), "change_lane": {"side": side, "gap": 1.0}})
    if doing == "stalk":
        collapse["indicate"] = {"side": side, "duration": 200}
    keys["driver"] = driver
    case.params.update(body=body, foot=foot, cabin=cabin, doing=doing)


def _add_traffic(rng: random.Random, case: Case) -> None:
    keys, params = case.scenario, case.params
    road, ego, at = keys["road"], keys["ego"], params["collapse_at"]
    kmh, step, speed = ego["speed_kmh"], rng.uniform(-4, 15), ego["speed_kmh"] * KMH
    params["density"] = rng.choices(["none", *DENSITIES], [20, 40, 28, 12])[0]
    params["ahead"] = rng.choices(["nothing", "lorry", "queue"], [50, 27, 23])[0]
    tail = speed * (at + rng.uniform(2, 22)) + speed**2 / 5 + 20 if params["ahead"] == "queue" else None
    traffic = parked_on_shoulder(rng, case)
    if params["ahead"] == "lorry":
        slower = rng.uniform(0.55, 0.9) * min(kmh, 100)
        gap = (kmh - slower) * KMH * (at + rng.uniform(1, 12)) + 1.2 * speed + 10
        traffic.append({"kind": "lorry", "lane": ego["lane"], "gap": round(gap), "speed_kmh": round(slower, 1)})
    for lane in range(1, road["lanes"] + 1):
        flow = min(150.0, max(8.0, kmh + step * (lane - ego["lane"])))
        stream = [] if params["density"] == "none" else stream_of(rng, case, lane, flow, tail)
        stream = [each for each in stream if _fits(each, traffic, road)]
        for vehicle in stream:
            add_antics(rng, vehicle, road["lanes"], at)
        lane_goes_on = lane > 1 or tail is None or tail + 150 < road.get("slow_lane_ends", math.inf)
        traffic += stream + (queue_in(rng, lane, tail) if tail is not None and lane_goes_on else [])
    if road.get("two_way") and params["density"] != "none":
        oncoming = {"lane": road["lanes"] + 1, "speed_kmh": round(rng.uniform(60, 100)), "recurs": True}
        traffic += [oncoming | {"gap": gap} for gap in rng.sample(range(-240, 250, 40), 3)]
    params["rider"] = road["lanes"] > 1 and kmh < 90 and rng.random() < 0.2
    keys["traffic"] = traffic + ([_rider(rng, road, kmh, at)] if params["rider"] else [])


def _fits(vehicle: Keys, placed: list[Keys], road: Keys) -> bool:
    """Not on top of the lorry, and not in a lane that has ended."""
    in_lane = (other for other in placed if other["lane"] == vehicle["lane"])
    ended = vehicle["lane"] == 1 and vehicle["gap"] + 120 > road.get("slow_lane_ends", math.inf)
    return not ended and all(not -60 < vehicle["gap"] - other["gap"] < 35 for other in in_lane)


def _rider(rng: random.Random, road: Keys, kmh: float, at: float) -> Keys:
    """On the line between two lanes, passing about when the stop wants to cross it."""
    faster, outward = rng.uniform(10, 25), 1 if road["traffic_side"] == "right" else -1
    place = {"lane": rng.randint(1, road["lanes"] - 1), "offset": outward * road["lane_width"] / 2}
    gap = -round(faster * KMH * (at + rng.uniform(8, 25)))
    return {"kind": "motorcycle", "gap": gap, "speed_kmh": round(kmh + faster), "filters": True, "recurs": True} | place


def _cases(config: Config, first_seed: int) -> Iterator[Case]:
    for index in range(RUNS + CAMERA_RUNS):
        yield vary(collapse_case(config, first_seed + index), quick=index < QUICK_RUNS, camera=index >= RUNS)


def needs_monitor(config: Config) -> Exclusion | None:
    return needs_stop(config) or (None if config.driver.enabled else Exclusion("not_fitted", "driver.enabled is false"))


PROCEDURES = (
    Procedure(
        "collapses",
        "Random collapses",
        "Ours",
        "The driver collapses at 5 to 130 km/h, limp, slumped on wheel and pedals, or convulsing. The road has bends "
        "of up to 1.8 m/s², and lanes and shoulders that begin and end. Map, cabin camera, traffic, the flaws of the "
        "object list and model errors of ±20 % are drawn at random. One run in a hundred may miss.",
        (judges.UNSCATHED, judges.SAFE),
        RandomCases(_cases),
        (judges.ends_safely,),
        needs_monitor,
        ("speed", "d", "accel", "driver_torque"),
    ),
)
