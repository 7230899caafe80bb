"""`lanewarden measure stops`: stops in random traffic."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import typer

from lanewarden.config import Config, load_config
from lanewarden_lab.assess.jobs import Job, run_jobs
from lanewarden_lab.assess.judges.stop_geometry import Stop
from lanewarden_lab.assess.model import Run
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.procedures.random_stops import random_case
from lanewarden_lab.assess.results import RunResult
from lanewarden_lab.assess.running import drive_case, judge_run
from lanewarden_lab.measure.common import ConfigFile, Positive, Profile, Store, measured, print_misses

PROCEDURE = "stop-traffic"
SHOULDER_SHARE = 0.95  # of the runs with a free shoulder and light or medium traffic


def judge_stop(name: str, run: Run) -> RunResult:
    """With the figures that only a whole campaign is held to, and without the series."""
    result, stop = judge_run(all_procedures()[PROCEDURE], name, run, "ideal"), Stop(run)
    figures = {
        "place": stop.place(),
        "lane_changes": sum(crossing.completed for crossing in stop.crossings),
        "duration": (stop.standstill or float(run.trace.t[-1])) - (stop.start or 0.0),
        "peak_decel": -float(run.trace["accel"][stop.within].min(initial=0.0)),
        "contact": stop.contact is not None,
    }
    return replace(result, params=result.params | figures, series={})


def drive_stop(job: Job, config: Config) -> RunResult:
    return judge_stop(job.case.name, drive_case(all_procedures()[PROCEDURE], job.case, config))


def summarise(runs: Sequence[RunResult]) -> bool:
    """Print the figures, and tell whether the campaign holds."""
    print_misses(runs)
    stops = [run.params for run in runs if "place" in run.params]
    print(f"{len(runs)} runs, {sum(stop['lane_changes'] for stop in stops)} lane changes")
    print("contacts:", sum(stop["contact"] for stop in stops))
    print("stopped:", dict(Counter(stop["place"] for stop in stops).most_common()))
    free = [stop for stop in stops if stop["shoulder"] == "free"]
    groups = {
        "light or medium traffic": [stop for stop in free if stop["density"] != "dense"],
        "light or medium traffic with a queue": [
            stop for stop in free if stop["density"] != "dense" and stop.get("queue")
        ],
        "dense traffic": [stop for stop in free if stop["density"] == "dense"],
    }
    shares = []
    for name, group in groups.items():
        reached = sum(stop["place"] == "shoulder" for stop in group)
        shares.append(reached / len(group) if group else 1.0)
        print(f"free shoulder, {name}: {reached} of {len(group)} on it ({shares[-1]:.1%})")
    durations = [stop["duration"] for stop in stops] or [0.0]
    print(f"time to standstill: median {median(durations):.1f} s, longest {max(durations):.1f} s")
    print(f"hardest braking: {max((stop['peak_decel'] for stop in stops), default=0.0):.2f}")
    for criterion, worst in (("RM8.accel", max), ("RM7.braking", max), ("RM8.on_line", max), ("RM9.long", min)):
        print(f"{criterion}: {worst(measured(runs, criterion), default=None)}")
    spare = (check.margin for run in runs for check in run.checks if check.criterion == "RM7.gap")
    print("least gap beyond the rule's:", min((margin for margin in spare if margin is not None), default=None))
    return all(run.status == "passed" for run in runs) and shares[0] >= SHOULDER_SHARE


def main(
    out: Store,
    runs: Positive = 2000,
    first_seed: int = 0,
    jobs: Positive = 1,
    profile: Profile = "car",
    config_file: ConfigFile = None,
) -> None:
    """Drive and judge stops in our own random traffic."""
    config = load_config(profile, config_file)
    stops = [Job(PROCEDURE, random_case(config, seed), "ideal") for seed in range(first_seed, first_seed + runs)]
    raise typer.Exit(0 if summarise(run_jobs(stops, config, out, jobs, drive_stop)) else 1)
