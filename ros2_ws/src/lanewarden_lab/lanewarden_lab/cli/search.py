"""`lanewarden search`."""

import math
import shlex
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from lanewarden.errors import InputError
from lanewarden_lab.cli.options import Cluster, ConfigFile, Jobs, Profile, choose_workers
from lanewarden_lab.cli.simulate import SensorChoice, Sensors

DEFAULT_MINUTES = 5.0
_USUAL_RUN = 30.0  # simulated s; uncompiled, it takes about one second

FamilyFile = Annotated[
    Path | None, typer.Argument(metavar="[SCENARIO]", help="A scenario with ranges, as in speed_kmh: [60, 130].")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results. A search resumes from it.")]
Families = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="A shipped family. With no scenario, all are searched.")
]
Minutes = Annotated[float | None, typer.Option(min=0, metavar="M", help="How long to hunt. [default: 5]")]
Runs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Hunt for about so many runs.")]
Shrink = Annotated[int, typer.Option(min=0, metavar="N", help="How many failures of each kind to shrink.")]


def search(
    out: Out,
    scenario: FamilyFile = None,
    family: Families = None,
    minutes: Minutes = None,
    runs: Runs = None,
    shrink: Shrink = 1,
    seed: int = 0,
    sensors: SensorChoice = Sensors.IDEAL,
    jobs: Jobs = None,
    cluster: Cluster = None,
    profile: Profile = "car",
    config: ConfigFile = None,
) -> None:
    """Hunt for the drives with the least safety margin, and shrink each kind of failure to a small scenario."""
    from lanewarden.config import load_config
    from lanewarden_lab.compiled.cache import build_if_it_pays
    from lanewarden_lab.search import files
    from lanewarden_lab.search.family import families
    from lanewarden_lab.search.searching import group_and_shrink, hunt
    from lanewarden_lab.search.trials import Proving

    workers = choose_workers(jobs, cluster)
    settings, searched = load_config(profile, config), families(scenario, family or ())
    if scenario is None and settings.road.scale != 1:
        raise InputError("the shipped families are for a full-size vehicle; give a scenario with ranges")
    files.check_folder(out, [path for path in (scenario, config) if path])
    proving = Proving(settings, "ideal" if sensors is Sensors.IDEAL else "camera", out / files.STORE, workers)
    seconds = 60 * (minutes if minutes is not None else math.inf if runs else DEFAULT_MINUTES)
    say = partial(print, file=sys.stderr, flush=True)
    if isinstance(workers, int):
        build_if_it_pays(min(runs or math.inf, seconds * workers) * _USUAL_RUN)

    trials = hunt(searched, proving, seed, runs or math.inf, seconds, say)
    kinds = group_and_shrink(trials, proving, shrink, say)
    flags = ["--sensors", sensors.value, "--profile", profile, *(["--config", str(config)] if config else [])]
    for kind in files.write_files(out, trials, kinds, shlex.join(flags)):
        print(f"{kind['failures']} × {kind['kind']}", *(out / each["file"] for each in kind["scenarios"]), sep="\n    ")
    least = min(trial.finding.margin for trial in trials)
    print(f"{sum(trial.failed for trial in trials)} of {len(trials)} runs failed; the least margin is {least:.2f} m.")
    print(f"Report: {shlex.quote(str(out / 'report.html'))}")
    raise typer.Exit(int(bool(kinds)))
