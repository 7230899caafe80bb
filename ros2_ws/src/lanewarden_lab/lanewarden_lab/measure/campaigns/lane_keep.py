"""`lanewarden measure lane-keep`: the lane keep sweeps on other plants."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Annotated

import typer

from lanewarden.config import Config, load_config
from lanewarden_lab.assess.jobs import Job, run_jobs
from lanewarden_lab.assess.model import Case, Keys
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.procedures.drifts import vary
from lanewarden_lab.assess.results import RunResult
from lanewarden_lab.measure.common import (
    ConfigFile,
    Positive,
    Profile,
    Store,
    WithCamera,
    measured,
    print_misses,
)

GRIDS = {"regulation": ("lane-keep-range",), "extended": ("lane-keep-extended", "lane-keep-bends")}
MODEL_ERRORS = tuple(product((0.7, 1.3), repeat=3))
"""Factors of mass, tyre stiffness and delay."""


def on_plant(case: Case, config: Config, plant: str, errors: tuple[float, ...] = (1.0, 1.0, 1.0)) -> Case:
    mass, stiffness, delay = errors
    ego = {"mass_factor": mass, "stiffness_factor": stiffness, "steering_delay": delay * config.vehicle.steering_delay}
    return vary(case, f"{plant}-{mass:g}-{stiffness:g}-{delay:g}", scenario={"ego": ego | {"plant": plant}})


def _jobs(names: Sequence[str], config: Config, plants: list[str], errors: bool, camera: bool) -> Iterator[Job]:
    """With model errors, each case of each plant takes the next of their eight corners."""
    for procedure in (all_procedures()[name] for name in names):
        cases = [] if procedure.excluded(config) else procedure.cases(config)
        for index, case in enumerate(case for case in cases if camera or case.sensors != "camera only"):
            for number, plant in enumerate(plants):
                corner = MODEL_ERRORS[(index + index // 8 + 3 * number) % 8] if errors else (1.0, 1.0, 1.0)
                yield Job(procedure.name, on_plant(case, config, plant, corner), "camera" if camera else "ideal")


def summarise(runs: Sequence[RunResult]) -> Keys:
    valid = [run for run in runs if run.status != "invalid"]
    comfort = ("LK15.accel", "LK15.jerk", "LK15.wheel", "LK15.return")
    return {
        "runs": len(runs),
        **Counter(run.status for run in runs),
        "least_dtlm": min(measured(valid, "LK3.dtlm", "LK3.extended"), default=None),
        **{name: max(measured(valid, name), default=None) for name in comfort},
    }


def main(
    out: Store,
    camera: WithCamera = False,
    commonroad: Annotated[bool, typer.Option(help="Drive the three CommonRoad cars in place of our plant.")] = False,
    model_errors: Annotated[bool, typer.Option(help="Make mass, tyre stiffness and delay wrong by ±30 %.")] = False,
    every: Annotated[int, typer.Option(min=1, help="Run only every n-th case.")] = 1,
    jobs: Positive = 2,
    profile: Profile = "car",
    config_file: ConfigFile = None,
) -> None:
    """Drift towards a line over the regulations' grid and our extended one. Prints a JSON line for each grid."""
    plants = [f"commonroad-{number}" for number in (1, 2, 3)] if commonroad else ["single-track"]
    config, failed = load_config(profile, config_file), False
    for grid, names in GRIDS.items():
        runs = run_jobs(list(_jobs(names, config, plants, model_errors, camera))[::every], config, out, jobs)
        print_misses(runs)
        print(json.dumps({"grid": grid} | summarise(runs)), flush=True)
        failed |= any(run.status == "failed" for run in runs)
    raise typer.Exit(int(failed))
