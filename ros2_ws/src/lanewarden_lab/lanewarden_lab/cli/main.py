"""Runs a command, and turns a user's error into one line and exit status 2."""

import os
import signal
import sys
from typing import NoReturn

import typer

from lanewarden.errors import EXIT_BAD_INPUT, InputError, SetupError
from lanewarden_lab.compiled.loading import use_compiled
from lanewarden_ros.tuning import reuse_large_blocks

EXIT_INTERRUPTED = 130

_SIMULATING = ("simulate", "assess", "search")
_CAMPAIGNS = ("collapses", "attentive", "quiet", "lane-keep", "dense", "stops", "assessment")


def main() -> None:
    for pool in ("OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):  # our operations are small; more threads only spin
        os.environ.setdefault(pool, "1")
    reuse_large_blocks()
    for number in (signal.SIGINT, signal.SIGTERM):  # either way, files are closed and nodes are ended
        signal.signal(number, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    arguments = sys.argv[1:] or ["--help"]
    if arguments[0] in _SIMULATING or arguments[:2] in (["measure", name] for name in _CAMPAIGNS):
        use_compiled()
    from lanewarden_lab.cli.app import app

    try:
        sys.exit(app(arguments, prog_name="lanewarden", standalone_mode=False))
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
