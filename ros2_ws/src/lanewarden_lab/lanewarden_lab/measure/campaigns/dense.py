"""`lanewarden measure dense`: dense traffic, in which emergency steering must stay quiet."""

import json
import math
from dataclasses import replace

import numpy as np
import typer

from lanewarden.config import Config, load_config
from lanewarden.signals import LaneKeepRequest
from lanewarden.stack import Stack
from lanewarden_lab.assess.jobs import Job, run_jobs
from lanewarden_lab.assess.model import Run
from lanewarden_lab.assess.procedures.dense_traffic import PROCEDURES, dense_case
from lanewarden_lab.assess.results import RunResult
from lanewarden_lab.assess.running import judge_run
from lanewarden_lab.assess.trace import Trace
from lanewarden_lab.harness.closed_loop import close_loop, cycle_count
from lanewarden_lab.measure.common import ConfigFile, Kilometres, Positive, Profile, Store, measured, print_misses
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World

_METRES = 5000  # at the set speed; the traffic holds some drives up
_COUNTS = ("lane_changes", "warnings", "corrections")


def watch(job: Job, config: Config) -> RunResult:
    """Only `lane_keep` runs, which takes a third less time. Until it asks to steer, the drive is the same."""
    scenario, stack = make_scenario(job.case.scenario, config), Stack(config)
    stack.functions = {"lane_keep": stack.functions["lane_keep"]}
    rows = []
    for cycle in close_loop(World(scenario, config, "ideal"), stack, cycle_count(scenario)):
        truth, asked = cycle.truth, cycle.snapshot.lane_keep or LaneKeepRequest(0.0)
        flags = (asked.emergency, asked.acoustic, asked.steering is not None)
        rows.append((truth.t, truth.speed, truth.d, truth.lane, *flags))
    t, speed, d, lane, emergency, sound, steering = np.array(rows, float).T
    trace = Trace(t, {"speed": speed, "d": d, "esf": emergency})
    counts = [len(trace.spans(mask)) for mask in (np.diff(lane) != 0, sound > emergency, steering > emergency)]
    result = judge_run(PROCEDURES[0], job.case.name, Run(trace, {}, config), "ideal")
    return replace(result, params=job.case.params | dict(zip(_COUNTS, counts, strict=True)))


def main(
    out: Store,
    km: Kilometres = 560,
    first_seed: int = 0,
    jobs: Positive = 2,
    profile: Profile = "car",
    config_file: ConfigFile = None,
) -> None:
    """Drive through ordinary dense traffic. Counts every emergency steering intervention."""
    config, seeds = load_config(profile, config_file), range(first_seed, first_seed + math.ceil(km * 1000 / _METRES))
    drives = [Job(PROCEDURES[0].name, dense_case(config, seed, _METRES), "ideal") for seed in seeds]
    runs = run_jobs(drives, config, out, jobs, watch)
    print_misses(runs)
    summary = {"km": round(sum(run.metres for run in runs) / 1000, 1), "evasions": sum(measured(runs, "ES1.quiet"))}
    print(json.dumps(summary | {name: sum(run.params.get(name, 0) for run in runs) for name in _COUNTS}))
    raise typer.Exit(int(any(run.status != "passed" for run in runs)))
