"""The lane keep test over its whole range: `python -m lanewarden_lab.campaigns.drift --help`."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from lanewarden.config import load_config
from lanewarden.signals import Side, SteeringSource
from lanewarden.units import KMH
from lanewarden_lab.campaigns import drift_cases, drift_judge
from lanewarden_lab.campaigns.runner import Keys, run_cached
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.simulation import drive

SETTINGS = {"lane_keep": {"timing": "late"}, "driver": {"enabled": False}}
"""The latest setting (ELKS 8.2.2.3), and no stop for the test driver's idle hands."""


def run_case(case: Keys) -> Keys:
    config = load_config(case.get("profile", "car"), overrides=case.get("config", SETTINGS))
    keys = case["scenario"] | {"ego": dict(case["scenario"]["ego"])}
    keys["ego"].setdefault("steering_delay", keys["ego"].pop("delay_factor", 1.0) * config.vehicle.steering_delay)
    scenario = make_scenario(keys, config)
    action = scenario.driver[0]
    assert action.drift is not None
    side = Side[action.drift.side.upper()]
    samples = [
        drift_judge.Sample(cycle.truth, command.steering_source is SteeringSource.CSF, warnings.departure is side)
        for cycle in drive(scenario, config, case.get("sensors", "ideal"))
        if (command := cycle.snapshot.command) and (warnings := cycle.snapshot.warnings)
    ]
    figures = drift_judge.measure(samples, action.drift.side, action.at)
    # The limits on the wheel's speed are for cars, and for what the system does: in a bend, a wheel that is let go
    # spins back by itself at several times the limit.
    judge_wheel = not config.vehicle.heavy and (scenario.road.radius is None or action.drift.keep_bend)
    speed = scenario.ego.speed_kmh * KMH
    failed = drift_judge.breaches(figures, speed, action.drift.lateral_speed, case["least_dtlm"], judge_wheel)
    return asdict(figures) | {"failed": failed}


def _variants(case: Keys, index: int, plants: list[str], model_errors: bool) -> Iterator[Keys]:
    """With model errors, each case of each plant takes the next of their eight corners."""
    for number, plant in enumerate(plants):
        errors = drift_cases.MODEL_ERRORS[(index + index // 8 + 3 * number) % 8] if model_errors else {}
        yield case | {"scenario": case["scenario"] | {"ego": case["scenario"]["ego"] | errors | {"plant": plant}}}


def summarise(results: list[Keys]) -> Keys:
    worst = {
        name: max(result[name] for result in results)
        for name in ("lateral_accel", "jerk", "wheel_speed", "return_speed")
    }
    return {
        "runs": len(results),
        "passed": sum(not result["failed"] for result in results),
        "least_dtlm": round(min(result["least_dtlm"] for result in results), 3),
        **{name: round(value, 2) for name, value in worst.items()},
        "failures": dict(Counter(name for result in results for name in result["failed"])),
    }


def main(
    out: Annotated[Path, typer.Option(help="A JSON-lines file of results. The campaign resumes from it.")],
    camera: Annotated[bool, typer.Option(help="Put the rendered camera in the loop.")] = False,
    commonroad: Annotated[bool, typer.Option(help="Drive the three CommonRoad cars in place of our plant.")] = False,
    model_errors: Annotated[bool, typer.Option(help="Make mass, tyre stiffness and delay wrong by ±30 %.")] = False,
    profile: str = "car",
    every: Annotated[int, typer.Option(min=1, help="Run only every n-th case.")] = 1,
    jobs: Annotated[int, typer.Option(min=1)] = 2,
) -> None:
    """Drift towards a line over the regulations' grid and our extended one. Prints a JSON line for each grid."""
    plants = [f"commonroad-{number}" for number in (1, 2, 3)] if commonroad else ["single-track"]
    common = {"profile": profile, "sensors": "camera" if camera else "ideal"}
    failed = False
    for name, grid in (("regulation", drift_cases.regulation_grid), ("extended", drift_cases.extended_grid)):
        cases = [
            common | variant
            for index, case in enumerate(grid())
            for variant in _variants(case, index, plants, model_errors)
        ]
        summary = summarise(run_cached(run_case, cases[::every], out, jobs))
        print(json.dumps({"grid": name} | summary), flush=True)
        failed |= any(name != drift_judge.INVALID for name in summary["failures"])
    raise typer.Exit(int(failed))


if __name__ == "__main__":
    typer.run(main)
