"""Attentive driving, in which the stack must stay silent: `python -m lanewarden_lab.campaigns.quiet --help`."""

import json
import math
import random
from pathlib import Path
from typing import Annotated

import typer

from lanewarden.config import load_config
from lanewarden.signals import SteeringSource
from lanewarden.units import KMH
from lanewarden_lab.campaigns.runner import Keys, run_cached
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.simulation import drive

MAX_BEND_ACCEL = 2.0  # m/s²
TIGHTEST_RADIUS = 250.0  # m


def attentive_drive(seed: int, metres: float) -> Keys:
    """A scenario with a weave, bends, exits, crossfall, and lane changes with the indicator held or only tapped."""
    rng = random.Random(seed)
    kmh, lanes = rng.uniform(60, 140), rng.randint(2, 3)
    speed = kmh * KMH
    tightest = max(TIGHTEST_RADIUS, speed**2 / MAX_BEND_ACCEL)
    bends = [
        {"s": s + rng.uniform(0, 200), "radius": rng.choice((-1, 1)) * tightest / rng.uniform(0.15, 1)}
        if rng.random() < 0.6
        else {"s": s}
        for s in range(200, round(metres), 500)
    ]
    lane = first_lane = rng.randint(1, lanes)
    weave = {"amplitude": rng.uniform(0.1, 0.2), "period": rng.uniform(5, 10)}
    actions: list[Keys] = [{"at": 1, "weave": weave}]
    at = rng.uniform(8, 30)
    while at < metres / speed - 12:
        step = rng.choice([step for step in (-1, 1) if 1 <= lane + step <= lanes])
        lane += step
        change: Keys = {"side": "left" if step > 0 else "right", "lateral_speed": rng.uniform(0.5, 1.2)}
        if rng.random() < 0.4:
            change |= {"indicator": 1.5, "wait": rng.uniform(0.5, 2.0)}
        actions.append({"at": at, "change_lane": change})
        at += rng.uniform(15, 50)
    return {
        "duration": metres / speed,
        "seed": seed,
        "road": {
            "lanes": lanes,
            "lane_width": rng.uniform(3.5, 3.75),
            "bends": bends,
            "exits": [s + rng.uniform(0, 400) for s in range(300, round(metres), 1000)],
            "crossfall": rng.uniform(-0.025, 0.025),
            "surface": rng.choice(("asphalt", "concrete", "patched")),
            "light": rng.choice(("day", "day", "night")),
        },
        "ego": {"lane": first_lane, "speed_kmh": kmh, "steering_offset_deg": rng.uniform(-1.5, 1.5)},
        "driver": actions,
    }


def run_case(case: Keys) -> Keys:
    config = load_config(overrides={"lane_keep": {"timing": case["timing"]}})
    scenario = make_scenario(attentive_drive(case["seed"], case["metres"]), config)
    alarms, alarmed, metres, watched = [], False, 0.0, 0
    for count, cycle in enumerate(drive(scenario, config, case["sensors"]), 1):  # noqa: B007
        command, warnings, lane_keep = cycle.snapshot.command, cycle.snapshot.warnings, cycle.snapshot.lane_keep
        assert command is not None and warnings is not None and lane_keep is not None
        acts = command.steering_source is not SteeringSource.NONE
        alarm = acts or warnings.optical or warnings.acoustic or warnings.haptic or warnings.failure
        if alarm and not alarmed:
            alarms.append({"t": cycle.truth.t, "reason": command.reason})
        alarmed, metres = alarm, cycle.truth.s
        watched += lane_keep.dtlm_left is not None or lane_keep.dtlm_right is not None
    changes = sum(action.change_lane is not None for action in scenario.driver)
    return {"metres": metres, "alarms": alarms, "lane_changes": changes, "lane_share": watched / count}


def main(
    out: Annotated[Path, typer.Option(help="A JSON-lines file of results. The campaign resumes from it.")],
    km: Annotated[float, typer.Option(min=0.1)] = 1000,
    camera: Annotated[bool, typer.Option(help="Put the rendered camera in the loop.")] = False,
    timing: str = "normal",
    first_seed: int = 0,
    jobs: Annotated[int, typer.Option(min=1)] = 2,
) -> None:
    """Drive attentively, and count every warning, correction and failure lamp."""
    metres = 2000 if camera else 5000
    seeds = range(first_seed, first_seed + math.ceil(km * 1000 / metres))
    cases = [
        {"seed": seed, "metres": metres, "sensors": "camera" if camera else "ideal", "timing": timing} for seed in seeds
    ]
    results = run_cached(run_case, cases, out, jobs)
    alarms = [{"seed": seed} | alarm for seed, result in zip(seeds, results, strict=True) for alarm in result["alarms"]]
    summary = {
        "km": round(sum(result["metres"] for result in results) / 1000, 1),
        "lane_changes": sum(result["lane_changes"] for result in results),
        "least_lane_share": round(min(result["lane_share"] for result in results), 4),
        "alarms": alarms,
    }
    print(json.dumps(summary))
    raise typer.Exit(int(bool(alarms)))


if __name__ == "__main__":
    typer.run(main)
