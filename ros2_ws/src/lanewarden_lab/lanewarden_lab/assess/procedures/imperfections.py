"""What makes a random drive less kind than the test track: model errors, a rough road, and a flawed object list."""

import random

from lanewarden.config import Config
from lanewarden_lab.assess.model import Keys

MODEL_ERROR = 0.2
LIGHTEST_HANDS, FIRMEST_HANDS = 0.3, 1.3  # times the scripted driver's torque


def model_errors(config: Config, rng: random.Random) -> Keys:
    """Keys of `ego`."""
    mass, stiffness, delay = (round(rng.uniform(1 - MODEL_ERROR, 1 + MODEL_ERROR), 2) for _ in range(3))
    return {
        "mass_factor": mass,
        "stiffness_factor": stiffness,
        "steering_delay": round(delay * config.vehicle.steering_delay, 3),
        "steering_offset_deg": round(rng.uniform(-1.5, 1.5), 1),
    }


def hands(rng: random.Random) -> Keys:
    """Keys of `ego`."""
    factor = rng.choice([LIGHTEST_HANDS, 1.0, rng.uniform(LIGHTEST_HANDS, FIRMEST_HANDS)])
    return {"hand_torque_factor": round(factor, 2)}


def road_feel(rng: random.Random) -> Keys:
    """Keys of `road`."""
    kicks = {"torque": rng.uniform(0.4, 1.5), "duration": rng.uniform(0.02, 0.06), "interval": rng.uniform(1, 6)}
    return {
        "roughness": round(rng.uniform(0.02, 0.1), 3) if rng.random() < 0.4 else 0.0,
        "kicks": {name: round(value, 2) for name, value in kicks.items()} if rng.random() < 0.4 else None,
    }


def object_flaws(rng: random.Random, longest_ghost: float) -> Keys:
    """Keys of `sensors.objects`."""
    return {
        "ghosts": round(rng.uniform(1, 10), 1) if rng.random() < 0.6 else 0.0,
        "ghost_time": round(rng.uniform(0.05, longest_ghost), 2),
        "dropouts": round(rng.uniform(1, 6), 1) if rng.random() < 0.5 else 0.0,
        "dropout_time": round(rng.uniform(0.2, 1.0), 2),
        "ids": rng.choices(["unique", "shared", "changing"], [80, 12, 8])[0],
        "declared": rng.random() < 0.5,
    }
