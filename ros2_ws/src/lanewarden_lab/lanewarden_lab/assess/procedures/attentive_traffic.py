"""Attentive driving in traffic, with everything that could be taken for a collapse or a collision."""

import random
from collections.abc import Iterator

from lanewarden.config import Config
from lanewarden_lab.assess.judges import collapse as judges
from lanewarden_lab.assess.model import Case, Keys, Procedure, RandomCases
from lanewarden_lab.assess.procedures.collapses import needs_monitor
from lanewarden_lab.assess.procedures.dense_traffic import dense_case
from lanewarden_lab.assess.procedures.drifts import vary
from lanewarden_lab.assess.procedures.imperfections import hands, model_errors, object_flaws, road_feel

DENSITIES = (7, 7, 14, 25)  # vehicles a kilometre in each lane
LONGEST_GHOST = 0.35  # s; one that outlasts its confirmation is a vehicle, for all that anyone can tell


def attentive_traffic_case(config: Config, seed: int, metres: float) -> Case:
    rng = random.Random(f"{seed} attentive")
    return with_flaws(config, rng, dense_case(config, seed, metres, rng.choice(DENSITIES)).scenario)


def with_flaws(config: Config, rng: random.Random, keys: Keys) -> Case:
    keys["road"] |= road_feel(rng)
    keys["ego"] |= model_errors(config, rng) | hands(rng)
    keys["sensors"] = {"objects": object_flaws(rng, LONGEST_GHOST)}
    if rng.random() < 0.3:
        keys["driver"][0]["eyes"], keys["sensors"]["eye_misreads"] = "open", round(rng.uniform(0, 0.3), 2)
    factor, rough = keys["ego"]["hand_torque_factor"], bool(keys["road"]["roughness"] or keys["road"]["kicks"])
    params = {"speed_kmh": round(keys["ego"]["speed_kmh"]), "hands": factor, "rough": rough}
    return Case(f"seed-{keys['seed']}", keys, params)


def _cases(config: Config, first_seed: int) -> Iterator[Case]:
    for index in range(12):
        yield vary(attentive_traffic_case(config, first_seed + index, 1000 if index == 0 else 2500), quick=index == 0)


PROCEDURES = (
    Procedure(
        "attentive-in-traffic",
        "Attentive driving in traffic",
        "Ours",
        "An attentive driver with light or firm hands weaves and changes lane in traffic. The road may be rough and "
        "kick the wheel, and the object list has ghosts and drop-outs.",
        (judges.NO_STOP, judges.NO_BRAKING, judges.SOUNDS),
        RandomCases(_cases),
        (judges.left_alone,),
        needs_monitor,
        ("speed", "d", "driver_torque"),
    ),
)
