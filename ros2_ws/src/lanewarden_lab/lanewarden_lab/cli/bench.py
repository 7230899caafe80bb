"""`lanewarden bench`."""

import json
import sys
from functools import partial
from typing import Annotated

import typer

from lanewarden_lab.cli.options import ConfigFile, Profile
from lanewarden_lab.cli.up import SingleProcess

Seconds = Annotated[int, typer.Option("--seconds", metavar="N", min=1, max=3600, help="How long to time the nodes.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")]


def bench(
    seconds: Seconds = 20,
    as_json: AsJson = False,
    single_process: SingleProcess = False,
    profile: Profile = "car",
    config: ConfigFile = None,
) -> None:
    """Measure the speed on this machine: camera to actuation over DDS, each stage, CPU and memory."""
    from lanewarden.config import load_config
    from lanewarden_lab.measure.speed.benchmark import as_text, measure

    results = measure(
        load_config(profile, config), seconds, single_process, partial(print, file=sys.stderr, flush=True)
    )
    print(json.dumps(results, indent=2) if as_json else as_text(results))
