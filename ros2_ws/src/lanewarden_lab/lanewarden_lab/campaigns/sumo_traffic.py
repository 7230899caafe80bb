"""Stops in SUMO's traffic: `python -m lanewarden_lab.campaigns.sumo_traffic --runs 200 --out DIR`."""

import random
from collections.abc import Iterator
from typing import Annotated

import typer

from lanewarden.config import Config, load_config
from lanewarden.errors import InputError
from lanewarden.stack import Stack
from lanewarden.units import KMH
from lanewarden_lab.campaigns.runner import Keys, run_cached
from lanewarden_lab.campaigns.stop_cases import DENSITIES, Case, empty_road, parked_on_shoulder
from lanewarden_lab.campaigns.stop_command import run_command
from lanewarden_lab.campaigns.stop_judge import judge
from lanewarden_lab.campaigns.stop_record import record
from lanewarden_lab.campaigns.stop_traffic import Out, Positive, result_of, summarise
from lanewarden_lab.campaigns.sumo_bridge import SumoTraffic, sumo_session, warm_up
from lanewarden_lab.sim.cycle import Cycle
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_lab.simulation import close_loop, cycle_count

MODELS = ("Krauss", "IDM")


def sumo_case(seed: int) -> Case:
    rng = random.Random(f"{seed} sumo")
    case = empty_road(rng, seed)
    case.keys["traffic"] = parked_on_shoulder(rng, case)
    return case


def drive_in_sumo(case: Case, config: Config, model: str) -> Iterator[Cycle]:
    """The case's speed is SUMO's speed limit. We start at whatever speed its traffic leaves us."""
    plan = make_scenario(case.keys, config)
    with sumo_session(plan.road, config.vehicle, plan.ego.speed_kmh * KMH, model, plan.seed) as sumo:
        speed = warm_up(sumo, random.Random(f"{plan.seed} fill"), plan.road, DENSITIES[case.density], plan.ego.lane)
        scenario = make_scenario(case.keys | {"ego": {"lane": plan.ego.lane, "speed_kmh": speed / KMH}}, config)
        world = World(scenario, config, "ideal")
        world.traffic = SumoTraffic(sumo, world)  # type: ignore[assignment]
        yield from close_loop(world, Stack(config), cycle_count(scenario))


def run_one(keys: Keys) -> Keys:
    case, config = sumo_case(keys["seed"]), load_config()
    road = Road(make_scenario(case.keys, config).road)
    return result_of(case, judge(record(drive_in_sumo(case, config, keys["model"]), config, road), config, road))


def main(
    out: Out,
    runs: Positive = 200,
    first_seed: int = 0,
    jobs: Positive = 1,
    model: Annotated[str, typer.Option(help="SUMO's car-following model: Krauss or IDM.")] = MODELS[0],
) -> None:
    """Drive and judge the runs."""
    if model not in MODELS:
        raise InputError(f"--model should be one of {', '.join(MODELS)} (got '{model}')")
    seeds = range(first_seed, first_seed + runs)
    results = run_cached(run_one, [{"seed": seed, "model": model} for seed in seeds], out / "results.jsonl", jobs)
    raise typer.Exit(0 if summarise(seeds, results) else 1)


if __name__ == "__main__":
    run_command(main)
