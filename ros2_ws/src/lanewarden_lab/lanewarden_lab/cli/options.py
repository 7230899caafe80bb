"""Options that every command shares."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from lanewarden.errors import InputError

Profile = Annotated[str, typer.Option("--profile", metavar="NAME", help="car, scale10 or coach.")]
ConfigFile = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="YAML keys laid over the profile.")]
OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the report and recordings.")]
OverRos = Annotated[bool, typer.Option("--ros", help="Run the real nodes over DDS, not the classes in one process.")]
Attach = Annotated[bool, typer.Option("--attach", help="Use nodes that already run, on simulated time.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to use. [default: one for each core]")]
Cluster = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")]


def choose_workers(jobs: int | None, cluster: str | None) -> int | str:
    """A number of processes, or a scheduler's address."""
    from lanewarden_lab.harness.workers import usable_cores

    if jobs and cluster is not None:
        raise InputError("--jobs does not go with --cluster, where the workers decide")
    return jobs or usable_cores() if cluster is None else cluster


def backend_kind(ros: bool, attach: bool) -> Literal["process", "ros", "attach"]:
    return "attach" if attach else "ros" if ros else "process"
