"""Sets up a drift over a recording, and says what in it is synthetic."""

import math
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager

from lanewarden.config import Config, change_config
from lanewarden.errors import InputError
from lanewarden_lab.replay.first_pass import LENS_TIME, Seen, Step, perceive, reference_path, usual_lens
from lanewarden_lab.replay.virtual_car import Drift, VirtualCar

SYNTHETIC = (
    "The drift is synthetic. The road and its pictures are the recorded ones. The car, its driver and its signals are "
    "simulated, and each picture is re-projected to where that car is, as if all that it shows lay on the ground. "
    "The reference DTLM is measured in the original pictures by the same lane detector. "
    "Driver monitoring and the guard are off, as the recording cannot slow down."
)
_CALIBRATED = "The camera's mount was estimated from the recording, and the stack was given that as its calibration."
_LANE_NEEDED = 2.0  # s from the start of the drift

Replay = Callable[[], AbstractContextManager[Iterable[Step]]]


def perceive_recording(replay: Replay, config: Config) -> tuple[Seen, Config]:
    """Also gives the config with the lens's angle, which is settled first so that one lens serves throughout."""
    if config.camera.fov_deg is None:
        with replay() as steps:
            seen = perceive(steps, config, LENS_TIME)
        if view := usual_lens(seen):
            config = change_config(config, {"camera": {"fov_deg": min(max(round(math.degrees(view), 1), 10), 150)}})
    with replay() as steps:
        return perceive(steps, config), config


def lay_drift(replay: Replay, drift: Drift, config: Config) -> tuple[VirtualCar, list[str]]:
    """The car, and the notes for the report."""
    seen, config = perceive_recording(replay, config)
    found = reference_path(seen, drift.towards, config)
    with replay() as steps:
        start = next(iter(steps))[0]
    car, begins = VirtualCar(found, drift, config, start), start + drift.at
    if not found.covers(begins, min(begins + _LANE_NEEDED, found.stamps[-1])):
        raise InputError(f"no steady {drift.side} line is in view at {drift.at:g} s; choose another --drift-at")
    notes = [SYNTHETIC, *([_CALIBRATED] if found.camera else [])]
    if not found.covers(begins, begins + drift.hands_off(config.road.scale)):
        notes.append("The recording ends, changes lane or loses the line before the drift is over.")
    return car, notes
