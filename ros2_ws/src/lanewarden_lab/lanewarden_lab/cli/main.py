"""Puts the commands together, and turns a user's error into one line and exit status 2."""

import os
import signal
import sys
from typing import Annotated, NoReturn

import typer

from lanewarden import __version__
from lanewarden.errors import EXIT_BAD_INPUT, InputError, SetupError
from lanewarden_lab.cli.arm import arm
from lanewarden_lab.cli.assess import assess
from lanewarden_lab.cli.bench import bench
from lanewarden_lab.cli.calibrate import calibrate
from lanewarden_lab.cli.detect import detect
from lanewarden_lab.cli.doctor import doctor
from lanewarden_lab.cli.face_model import face_model
from lanewarden_lab.cli.gap import gap
from lanewarden_lab.cli.init import init
from lanewarden_lab.cli.measure import PASS_ON, measure
from lanewarden_lab.cli.replay import replay
from lanewarden_lab.cli.search import search
from lanewarden_lab.cli.simulate import demo, simulate
from lanewarden_lab.cli.up import up
from lanewarden_ros.tuning import reuse_large_blocks

EXIT_INTERRUPTED = 130

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (demo, init, up, arm, simulate, replay, detect, gap, assess, search, calibrate, doctor, bench):
    app.command()(command)
app.command()(face_model)
app.command(context_settings=PASS_ON)(measure)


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
    for pool in ("OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):  # our operations are small; more threads only spin
        os.environ.setdefault(pool, "1")
    reuse_large_blocks()
    for number in (signal.SIGINT, signal.SIGTERM):  # either way, files are closed and nodes are ended
        signal.signal(number, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        sys.exit(app(sys.argv[1:] or ["--help"], prog_name="lanewarden", standalone_mode=False))
    except (InputError, SetupError, OSError) as error:
        _refuse(str(error))
    except typer.Abort:
        sys.exit(EXIT_INTERRUPTED)
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer does not export the class of its usage errors
            raise
        _refuse(error.format_message())


def _refuse(cause: str) -> NoReturn:
    print("lanewarden:", *cause.split(), file=sys.stderr)
    sys.exit(EXIT_BAD_INPUT)
