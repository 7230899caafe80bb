"""Dense traffic, in which emergency steering must stay quiet: `python -m lanewarden_lab.campaigns.dense --help`."""

import json
import math
from typing import Annotated

import typer

from lanewarden.config import load_config
from lanewarden_lab.assess.campaign import Job, run_jobs
from lanewarden_lab.assess.procedures.dense_traffic import dense_case
from lanewarden_lab.campaigns.command import Positive, Store, measured, print_misses, run_command

_METRES = 5000  # at the set speed; the traffic holds some drives up


def main(
    out: Store, km: Annotated[float, typer.Option(min=0.1)] = 500, first_seed: int = 0, jobs: Positive = 2
) -> None:
    """Drive through ordinary dense traffic, and count every emergency steering intervention."""
    config, seeds = load_config(), range(first_seed, first_seed + math.ceil(km * 1000 / _METRES))
    drives = [Job("esf-dense-traffic", dense_case(config, seed, _METRES), "ideal") for seed in seeds]
    runs = run_jobs(drives, config, out, jobs)
    print_misses(runs)
    interventions = round(sum(measured(runs, "ES1.quiet")))
    print(json.dumps({"km": round(sum(run.metres for run in runs) / 1000, 1), "interventions": interventions}))
    raise typer.Exit(int(interventions > 0))


if __name__ == "__main__":
    run_command(main)
