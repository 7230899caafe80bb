"""What the campaigns share as commands."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated

import typer

from lanewarden.errors import EXIT_BAD_INPUT, InputError, SetupError
from lanewarden_lab.assess.results import RunResult

Store = Annotated[Path, typer.Option(help="A JSON-lines file of results. The campaign resumes from it.")]
Positive = Annotated[int, typer.Option(min=1)]
WithCamera = Annotated[bool, typer.Option(help="Put the rendered camera in the loop.")]


def run_command(main: Callable[..., None]) -> None:
    """With the exit statuses of `lanewarden`."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command()(main)
    try:
        app()
    except (InputError, SetupError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)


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
