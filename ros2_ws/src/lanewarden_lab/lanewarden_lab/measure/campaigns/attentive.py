"""`lanewarden measure attentive`: attentive driving in traffic."""

import json
import math

import typer

from lanewarden.config import load_config
from lanewarden_lab.assess.jobs import Job, run_jobs
from lanewarden_lab.assess.judges.collapse import NO_BRAKING, NO_STOP, SOUND_DISTANCE, SOUNDS
from lanewarden_lab.assess.procedures.attentive_traffic import attentive_traffic_case
from lanewarden_lab.measure.common import (
    CameraOnly,
    ConfigFile,
    Kilometres,
    Positive,
    Profile,
    Store,
    measured,
    print_misses,
    without_object_list,
)

_PROCEDURE = "attentive-in-traffic"
_DRIVE = 5000.0  # m at the set speed; traffic makes it less


def main(
    out: Store,
    km: Kilometres = 1000,
    camera_only: CameraOnly = False,
    first_seed: int = 0,
    jobs: Positive = 2,
    profile: Profile = "car",
    config_file: ConfigFile = None,
) -> None:
    """Drive attentively in traffic. Counts stops, the guard's braking, and sounds."""
    config, count, metres = load_config(profile, config_file), 0, 0.0
    while metres < km * 1000:
        count += math.ceil((km * 1000 - metres) / _DRIVE)
        cases = (attentive_traffic_case(config, seed, _DRIVE) for seed in range(first_seed, first_seed + count))
        drives = [
            Job(_PROCEDURE, without_object_list(case), "camera") if camera_only else Job(_PROCEDURE, case, "ideal")
            for case in cases
        ]
        runs = run_jobs(drives, config, out, jobs)
        if not (metres := sum(run.metres for run in runs)):
            break
    print_misses(runs)
    for run in runs:
        for check in (check for check in run.checks if check.criterion == SOUNDS.id and check.measured):
            print(f"{run.id}: {check.measured:g} sounds, the first at {check.at} s")
    stops, brakings, sounds = (round(sum(measured(runs, each.id))) for each in (NO_STOP, NO_BRAKING, SOUNDS))
    print(json.dumps({"km": round(metres / 1000, 1), "stops": stops, "guard_brakings": brakings, "sounds": sounds}))
    crashed = any(run.status == "invalid" for run in runs)
    raise typer.Exit(int(crashed or stops + brakings > 0 or sounds > math.ceil(km * 1000 / SOUND_DISTANCE)))
