"""Puts the commands together."""

from typing import Annotated

import typer

from lanewarden import __version__
from lanewarden_lab.cli.arm import arm
from lanewarden_lab.cli.assess import assess
from lanewarden_lab.cli.bench import bench
from lanewarden_lab.cli.calibrate import calibrate
from lanewarden_lab.cli.compile import compile_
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

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (demo, init, up, arm, simulate, replay, detect, gap, assess, search, calibrate, doctor, bench):
    app.command()(command)
app.command()(face_model)
app.command("compile")(compile_)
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
