"""`lanewarden measure sumo`: stops in SUMO's traffic."""

import random
from typing import Annotated

import typer

from lanewarden.config import Config, load_config
from lanewarden.errors import InputError
from lanewarden.stack import Stack
from lanewarden.units import KMH
from lanewarden_lab.assess.capture import capture
from lanewarden_lab.assess.jobs import Job, run_jobs
from lanewarden_lab.assess.model import Case, Run
from lanewarden_lab.assess.procedures.drifts import vary
from lanewarden_lab.assess.procedures.random_stops import DENSITIES, empty_road, parked_on_shoulder
from lanewarden_lab.assess.results import RunResult
from lanewarden_lab.harness.closed_loop import close_loop, cycle_count
from lanewarden_lab.measure.campaigns.stops import PROCEDURE, judge_stop, summarise
from lanewarden_lab.measure.campaigns.sumo_bridge import SumoTraffic, sumo_session, warm_up
from lanewarden_lab.measure.common import ConfigFile, Positive, Profile, Store
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World

MODELS = ("Krauss", "IDM")


def sumo_case(config: Config, seed: int, model: str) -> Case:
    rng = random.Random(f"{seed} sumo")
    case = empty_road(config, rng, seed)
    return vary(case, scenario={"traffic": parked_on_shoulder(rng, case)}, params={"model": model})


def drive_in_sumo(job: Job, config: Config) -> RunResult:
    """The case's speed is SUMO's speed limit. We start at whatever speed its traffic leaves us."""
    case = job.case
    plan, density = make_scenario(case.scenario, config), DENSITIES[case.params["density"]]
    with sumo_session(plan.road, config.vehicle, plan.ego.speed_kmh * KMH, case.params["model"], plan.seed) as sumo:
        speed = warm_up(sumo, random.Random(f"{plan.seed} fill"), plan.road, density, plan.ego.lane)
        scenario = make_scenario(case.scenario | {"ego": {"lane": plan.ego.lane, "speed_kmh": speed / KMH}}, config)
        world = World(scenario, config, "ideal")
        world.traffic = SumoTraffic(sumo, world)  # type: ignore[assignment]
        trace = capture(close_loop(world, Stack(config), cycle_count(scenario)), case.linger)
    return judge_stop(case.name, Run(trace, case.params, config, world.road))


def main(
    out: Store,
    runs: Positive = 200,
    first_seed: int = 0,
    jobs: Positive = 1,
    model: Annotated[str, typer.Option(help="SUMO's car-following model: Krauss or IDM.")] = MODELS[0],
    profile: Profile = "car",
    config_file: ConfigFile = None,
) -> None:
    """Drive and judge stops in SUMO's traffic. It needs the extra [sumo]."""
    if model not in MODELS:
        raise InputError(f"--model should be one of {', '.join(MODELS)} (got '{model}')")
    config = load_config(profile, config_file)
    stops = [Job(PROCEDURE, sumo_case(config, seed, model), "ideal") for seed in range(first_seed, first_seed + runs)]
    # A compiled world takes no traffic but its own.
    results = run_jobs(stops, config, out, jobs, drive_in_sumo, may_compile=False)
    raise typer.Exit(0 if summarise(results) else 1)
