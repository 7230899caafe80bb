"""Attentive driving, in which the stack must not be a nuisance: `python -m lanewarden_lab.campaigns.quiet --help`."""

import json
import math
from typing import Annotated

import typer

from lanewarden.config import load_config
from lanewarden_lab.assess.campaign import Job, run_jobs
from lanewarden_lab.assess.procedures.suppression import attentive_case
from lanewarden_lab.campaigns.command import Positive, Store, WithCamera, measured, print_misses, run_command

KM_PER_NEEDLESS = 100


def main(
    out: Store,
    km: Annotated[float, typer.Option(min=0.1)] = 1000,
    camera: WithCamera = False,
    timing: str = "normal",
    first_seed: int = 0,
    jobs: Positive = 2,
) -> None:
    """Drive attentively, and count the needless warnings and corrections, and every other alarm."""
    config, metres = load_config(overrides={"lane_keep": {"timing": timing}}), 2000 if camera else 5000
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


if __name__ == "__main__":
    run_command(main)
