"""What the measuring commands share."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from lanewarden_lab.assess.model import Case
from lanewarden_lab.assess.results import RunResult

Store = Annotated[Path, typer.Option(help="A JSON-lines file of results. The campaign resumes from it.")]
Positive = Annotated[int, typer.Option(min=1)]
Profile = Annotated[str, typer.Option(metavar="NAME", help="car, scale10 or coach.")]
ConfigFile = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="YAML keys laid over the profile.")]
Kilometres = Annotated[float, typer.Option(min=0.1)]
WithCamera = Annotated[bool, typer.Option(help="Put the rendered camera in the loop.")]
CameraOnly = Annotated[bool, typer.Option(help="Put the rendered camera in the loop, and take the object list away.")]


def without_object_list(case: Case) -> Case:
    sensors = case.scenario["sensors"] | {"objects": {"view": "none"}}
    return replace(case, scenario=case.scenario | {"sensors": sensors})


def measured(runs: Iterable[RunResult], *criteria: str) -> list[float]:
    checks = (check for run in runs for check in run.checks if check.criterion in criteria)
    return [check.measured for check in checks if check.measured is not None]


def print_misses(runs: Iterable[RunResult]) -> None:
    for run in (run for run in runs if run.status != "passed"):
        misses = (
            f"{check.criterion} {check.note or check.measured} at {check.at} s"
            for check in run.checks
            if not check.passed
        )
        print(f"{run.id} {run.status}: {'; '.join(misses) or run.events[:1]}")


def print_row(*cells: str, head: bool = False) -> None:
    """Of a Markdown table."""
    print("|", " | ".join(cells), "|", flush=True)
    if head:
        print("|---" * len(cells) + "|")
