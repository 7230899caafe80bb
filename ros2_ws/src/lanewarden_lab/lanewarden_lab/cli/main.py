"""Puts the commands together, and turns a user's error into one line and exit status 2."""

import os
import sys
from typing import Annotated

import typer

from lanewarden import __version__
from lanewarden.errors import InputError, SetupError

EXIT_BAD_INPUT = 2

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lanewarden {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Lane keeping and a safe stop for an unresponsive driver. Research software, not type-approved."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are tiny; idle BLAS threads only spin
    try:
        app(prog_name="lanewarden")
    except (InputError, SetupError, OSError) as error:
        print("lanewarden:", *str(error).split(), file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
