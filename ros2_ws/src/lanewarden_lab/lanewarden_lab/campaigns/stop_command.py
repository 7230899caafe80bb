"""Runs a campaign's `main` as a command, with the exit statuses of `lanewarden`."""

import sys
from collections.abc import Callable

import typer

from lanewarden.errors import InputError, SetupError


def run_command(main: Callable[..., None]) -> None:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command()(main)
    try:
        app()
    except (InputError, SetupError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
