"""`lanewarden measure collapses`: random collapses."""

import json
from collections import Counter
from dataclasses import replace
from itertools import count, islice
from statistics import median

import typer

from lanewarden.config import Config, load_config
from lanewarden_lab.assess.jobs import Job, run_jobs
from lanewarden_lab.assess.judges.collapse import SAFE
from lanewarden_lab.assess.judges.stop_geometry import Stop
from lanewarden_lab.assess.model import EXCUSED
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.procedures.collapses import collapse_case
from lanewarden_lab.assess.results import RunResult
from lanewarden_lab.assess.running import drive_case, judge_run
from lanewarden_lab.measure.common import (
    CameraOnly,
    ConfigFile,
    Positive,
    Profile,
    Store,
    WithCamera,
    print_misses,
    without_object_list,
)

PROCEDURE = "collapses"
TOLERATED_WITH_CAMERA, TOLERATED_WITH_CAMERA_ONLY = 0.03, 0.05


def drive_collapse(job: Job, config: Config) -> RunResult:
    procedure = all_procedures()[PROCEDURE]
    run = drive_case(procedure, job.case, config, job.sensors)
    result, trace = judge_run(procedure, job.case.name, run, job.sensors), run.trace
    figures = {
        "place": Stop(run).place(),
        "duration": float(trace.t[-1]) - run.params["collapse_at"] - (job.case.linger or 0.0),
        "peak_decel": -float(trace["accel"][trace.on("rmf") | trace.on("guard_brakes")].min(initial=0.0)),
    }
    return replace(result, params=result.params | figures, series={})


def main(
    out: Store,
    runs: Positive = 1000,
    camera: WithCamera = False,
    camera_only: CameraOnly = False,
    first_seed: int = 0,
    jobs: Positive = 2,
    profile: Profile = "car",
    config_file: ConfigFile = None,
) -> None:
    """Drive and judge random collapses. Every miss, and every run that is excused, is listed.

    With --camera-only, it takes the seeds that have a slower or standing vehicle ahead.
    """
    config = load_config(profile, config_file)
    cases = (collapse_case(config, seed) for seed in count(first_seed))
    if camera_only:
        cases = (without_object_list(case) for case in cases if case.params["ahead"] != "nothing")
    drives = [Job(PROCEDURE, case, "camera" if camera or camera_only else "ideal") for case in islice(cases, runs)]
    results = run_jobs(drives, config, out, jobs, drive_collapse)
    print_misses(results)
    excused = [(run, check) for run in results for check in run.checks if check.note.startswith(EXCUSED)]
    for run, check in excused:
        print(f"{run.id} at {check.at} s {check.note}")
    statuses, ended = Counter(run.status for run in results), [run.params for run in results if "place" in run.params]
    summary = {
        "safe": statuses["passed"] - len(excused),
        "excused": len(excused),
        "failed": statuses["failed"],
        "invalid": statuses["invalid"],
        "places": dict(Counter(each["place"] for each in ended).most_common()),
        "median_duration": round(median([each["duration"] for each in ended] or [0.0]), 1),
        "beyond_4": sum(each["peak_decel"] > 4 for each in ended),
    }
    print(json.dumps(summary))
    tolerated = TOLERATED_WITH_CAMERA_ONLY if camera_only else TOLERATED_WITH_CAMERA if camera else SAFE.tolerated
    raise typer.Exit(int(runs - statuses["passed"] > tolerated * runs))
