"""`lanewarden doctor`."""

import json
import os
import sys
from dataclasses import asdict
from typing import Annotated

import typer

from lanewarden_lab.cli.options import ConfigFile, Profile
from lanewarden_lab.cli.up import SimTime

Seconds = Annotated[
    float, typer.Option("--seconds", metavar="S", help="How long to listen. Drive meanwhile, for the signs.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")]

FORMAT_VERSION = 1
MAX_SECONDS = 600


def doctor(
    seconds: Seconds = 5.0,
    as_json: AsJson = False,
    use_sim_time: SimTime = False,
    profile: Profile = "car",
    config: ConfigFile = None,
) -> None:
    """Check a vehicle's topics, stamps, calibration, signs and DDS. It only listens. Exit status 1 for a problem."""
    from lanewarden.config import load_config
    from lanewarden.errors import InputError
    from lanewarden_lab.output.console import printable
    from lanewarden_lab.vehicle.listening import listening

    if not 0 < seconds <= MAX_SECONDS:
        raise InputError(f"--seconds should be above 0 and at most {MAX_SECONDS} (got {seconds:g})")
    settings = load_config(profile, config)
    with listening("lanewarden_doctor", use_sim_time) as listener:
        from lanewarden_lab.vehicle.doctor.checks import run_checks

        print(f"Listening for {seconds:g} s", file=sys.stderr)
        findings = run_checks(listener, settings, seconds, os.environ)
    problems, warnings = (sum(each.level == level for each in findings) for level in ("problem", "warning"))
    if as_json:
        print(json.dumps({"format_version": FORMAT_VERSION, "findings": [asdict(each) for each in findings]}, indent=2))
    else:
        for each in findings:
            print(
                printable(
                    f"{each.level.upper() if each.level == 'problem' else each.level:8}{each.subject}: {each.text}"
                )
            )
            if each.remedy:
                print(printable(f"{'':8}  Remedy: {each.remedy}"))
        print(f"Problems: {problems}. Warnings: {warnings}.")
    raise typer.Exit(1 if problems else 0)
