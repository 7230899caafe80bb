"""Intended manoeuvres, other systems, and attentive driving (ELKS 5.2 and 6.3; UN R79 5.1.6.1.9)."""

import random
from collections.abc import Iterator
from itertools import product

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges import drift_validity as valid
from lanewarden_lab.assess.judges import quiet
from lanewarden_lab.assess.judges.lane_keep import acts
from lanewarden_lab.assess.judges.measures import SIDE_SIGNS
from lanewarden_lab.assess.model import Case, Keys, Procedure, RandomCases
from lanewarden_lab.assess.procedures.drifts import (
    SIDES,
    TOP_SPEED_HEAVY_KMH,
    UNWATCHED,
    drift_case,
    needs_either,
    one_lane,
    speeds,
    vary,
)
from lanewarden_lab.sim.cycle import Cycle

MAX_BEND_ACCEL = 2.0  # m/s²
TIGHTEST_RADIUS = 250.0  # m

_OTHER_SYSTEMS = ("other_steering", "esc_active", "aebs_active")


def _intended_cases(config: Config) -> Iterator[Case]:
    for kmh, side in product(speeds(config, 70, 130), SIDES):
        manoeuvres: dict[str, Keys] = {
            "indicator": {"change_lane": {"side": side, "lateral_speed": 0.8}},
            "slow": {"change_lane": {"side": side, "lateral_speed": 0.3}},
            "tap": {"change_lane": {"side": side, "lateral_speed": 0.6, "indicator": 1.5, "wait": 2.0}},
            "firm-steering": {"steer": {"torque": SIDE_SIGNS[side] * 2.8, "ramp": 0.1, "duration": 0.8}},
        }
        for name, action in manoeuvres.items():
            road = {"lanes": 3, "lane_width": one_lane(config)["lane_width"]}
            scenario = {
                "duration": 3.5 if "steer" in action else 18,
                "road": road,
                "ego": {"lane": 2, "speed_kmh": kmh},
            }
            driver = [{"at": 2} | action] + ([{"at": 2.1, "unresponsive": True}] if "steer" in action else [])
            keys = UNWATCHED if "steer" in action else {}
            params, quick = {"speed_kmh": kmh, "side": side, "manoeuvre": name}, kmh == 70 and side == "left"
            yield Case(f"{kmh}kmh-{side}-{name}", scenario | {"driver": driver}, params, keys, quick)


def _drift_cases(config: Config) -> Iterator[Case]:
    for system in _OTHER_SYSTEMS:
        case, modes = drift_case(config, 72, 0.25, "right", follow=3), {"modes": [{"at": 2, system: True}]}
        yield vary(case, system, scenario=modes, params={"acts": False}, quick=True)
    for drift, side in product((0.2, 0.4 if config.vehicle.heavy else 0.5), SIDES):
        case = drift_case(config, 72, drift, side, follow=3)
        elsewhere = {"at": 2, "indicate": {"side": SIDES[side == "left"], "duration": 10}}
        yield vary(case, config=UNWATCHED, quick=drift == 0.2)
        yield vary(case, "other-indicator", scenario={"driver": [elsewhere, *case.scenario["driver"]]})


def attentive_case(config: Config, seed: int, metres: float) -> Case:
    """A human driver, bends, exits, crossfall, and lane changes with the indicator held or only tapped."""
    rng, heavy = random.Random(seed), config.vehicle.heavy
    kmh, lanes = rng.uniform(60, TOP_SPEED_HEAVY_KMH if heavy else 140), rng.randint(2, 3)
    speed = kmh * KMH
    tightest = max(TIGHTEST_RADIUS, speed**2 / MAX_BEND_ACCEL) * (2 if heavy else 1)
    bends = [
        {"s": s + rng.uniform(0, 200), "radius": rng.choice((-1, 1)) * tightest / rng.uniform(0.15, 1)}
        if rng.random() < 0.6
        else {"s": s}
        for s in range(200, round(metres), 500)
    ]
    lane = first_lane = rng.randint(1, lanes)
    habits = {"spread": rng.uniform(0.2, 0.3), "favours": rng.uniform(-0.2, 0.2), "cuts_bends": rng.uniform(0.03, 0.15)}
    actions: list[Keys] = [{"at": 1, "wander": {key: size / (2 if heavy else 1) for key, size in habits.items()}}]
    at = rng.uniform(8, 30)
    while at < metres / speed - 12:
        step = rng.choice([step for step in (-1, 1) if 1 <= lane + step <= lanes])
        lane += step
        change: Keys = {"side": "left" if step > 0 else "right", "lateral_speed": rng.uniform(0.5, 1.2)}
        if rng.random() < 0.4:
            change |= {"indicator": 1.5, "wait": rng.uniform(0.5, 2.0)}
        actions.append({"at": at, "change_lane": change})
        at += rng.uniform(15, 50)
    road = {
        "lanes": lanes,
        "lane_width": rng.uniform(3.5, 3.75) + (0.25 if heavy else 0),
        "traffic_side": "right",
        "bends": bends,
        "exits": [s + rng.uniform(0, 400) for s in range(300, round(metres), 1000)],
        "crossfall": rng.uniform(-0.025, 0.025),
        "surface": rng.choice(("asphalt", "concrete", "patched")),
        "light": rng.choice(("day", "day", "night")),
    }
    ego = {"lane": first_lane, "speed_kmh": kmh, "steering_offset_deg": rng.uniform(-1.5, 1.5)}
    scenario = {"duration": metres / speed, "seed": seed, "road": road, "ego": ego, "driver": actions}
    return Case(f"seed-{seed}", scenario, {"speed_kmh": round(kmh), "lane_changes": len(actions) - 1})


def _attentive_cases(config: Config, first_seed: int) -> Iterator[Case]:
    for index in range(8):
        yield vary(attentive_case(config, first_seed + index, 2500), quick=index == 0)
    yield vary(attentive_case(config, first_seed + 8, 1200), camera=True)


def _line_in_view(cycle: Cycle) -> float:
    seen = cycle.snapshot.lane_keep
    return seen is not None and (seen.dtlm_left is not None or seen.dtlm_right is not None)


PROCEDURES = (
    Procedure(
        "intended-manoeuvres",
        "Intended manoeuvres",
        "ELKS 5.2, 6.3.1; R79-05 5.1.6.1.9.1",
        "Lane changes with the indicator held or tapped, and firm steering without it. The driver lets go after that, "
        "so the driver monitor is off there.",
        (quiet.LEFT_LANE, quiet.INTENDED),
        _intended_cases,
        (quiet.intended,),
        needs_either,
    ),
    Procedure(
        "suppression",
        "Suppression of a drift",
        "ELKS 6.3; R79-05 5.1.6.1.9",
        "Drifts while another system acts, and drifts with no cause for suppression, the other indicator included. "
        "With no cause at all, the driver monitor is off, as it would end a wrong suppression for idle hands.",
        (valid.DRIFT_REACHED, quiet.YIELDS, quiet.NOT_SUPPRESSED),
        _drift_cases,
        (valid.drift_reached, acts(quiet.YIELDS, expected=False), acts(quiet.NOT_SUPPRESSED)),
        needs_either,
    ),
    Procedure(
        "attentive-driving",
        "Attentive driving",
        "Ours",
        "Random roads with bends, exits and crossfall. The driver wanders, favours a side, cuts bends and changes "
        "lane. The timing is the configured one.",
        (quiet.IN_VIEW, quiet.ATTENTIVE, quiet.NEEDLESS),
        RandomCases(_attentive_cases),
        (quiet.attentive,),
        needs_either,
        probes={"line_in_view": _line_in_view},
    ),
)
