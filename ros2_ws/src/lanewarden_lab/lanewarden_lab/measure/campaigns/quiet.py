"""`lanewarden measure quiet`: attentive driving, in which lane keeping must not be a nuisance."""

import json
import math

import typer

from lanewarden.config import load_config
from lanewarden_lab.assess.jobs import Job, run_jobs
from lanewarden_lab.assess.procedures.suppression import attentive_case
from lanewarden_lab.measure.common import (
    ConfigFile,
    Kilometres,
    Positive,
    Profile,
    Store,
    WithCamera,
    measured,
    print_misses,
)

KM_PER_NEEDLESS = 100


def main(
    out: Store,
    km: Kilometres = 1000,
    camera: WithCamera = False,
    timing: str = "normal",
    first_seed: int = 0,
    jobs: Positive = 2,
    profile: Profile = "car",
    config_file: ConfigFile = None,
) -> None:
    """Drive attentively on an empty road. Counts needless warnings and corrections, and every other alarm."""
    config, metres = load_config(profile, config_file, {"lane_keep": {"timing": timing}}), 2000 if camera else 5000
    drives = [
        Job("attentive-driving", attentive_case(config, seed, metres), "camera" if camera else "ideal")
        for seed in range(first_seed, first_seed + math.ceil(km * 1000 / metres))
    ]
    runs = run_jobs(drives, config, out, jobs)
    print_misses(runs)
    summary = {
        "km": round(sum(run.metres for run in runs) / 1000, 1),
        "lane_changes": sum(run.params["lane_changes"] for run in runs),
        "needless": round(sum(measured(runs, "LK18.needless"))),
        "alarms": round(sum(measured(runs, "LK10.attentive"))),
    }
    print(json.dumps(summary))
    invalid = any(run.status == "invalid" for run in runs)
    raise typer.Exit(int(invalid or summary["alarms"] > 0 or summary["needless"] > summary["km"] / KM_PER_NEEDLESS))
