"""Options that every command shares."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Profile = Annotated[str, typer.Option("--profile", metavar="NAME", help="car, scale10 or coach.")]
ConfigFile = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="YAML keys laid over the profile.")]
OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the report and recordings.")]
OverRos = Annotated[bool, typer.Option("--ros", help="Run the real nodes over DDS, not the classes in one process.")]
Attach = Annotated[bool, typer.Option("--attach", help="Use nodes that already run, on simulated time.")]


def backend_kind(ros: bool, attach: bool) -> Literal["process", "ros", "attach"]:
    return "attach" if attach else "ros" if ros else "process"
