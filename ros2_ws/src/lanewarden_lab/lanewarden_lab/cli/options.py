"""Options that every command shares."""

from pathlib import Path
from typing import Annotated

import typer

Profile = Annotated[str, typer.Option("--profile", metavar="NAME", help="car, scale10 or coach.")]
ConfigFile = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="YAML keys laid over the profile.")]
OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the report and recordings.")]
OverRos = Annotated[bool, typer.Option("--ros", help="Run the real nodes over DDS, not the classes in one process.")]
