"""`lanewarden gap`."""

import json
from dataclasses import replace
from typing import Annotated

import typer

from lanewarden.errors import InputError
from lanewarden.rmf.gap import Rule, TargetLane, required_gap
from lanewarden.units import KMH
from lanewarden_lab.cli.options import ConfigFile, Profile

_TOP_SPEED_KMH = 1000


def gap(
    lane: Annotated[TargetLane, typer.Option(help="The lane to change into.")],
    ego_kmh: Annotated[float, typer.Option(metavar="V", help="Our speed.")],
    rule: Annotated[Rule | None, typer.Option(help="Left out, rmf.rule of the config.")] = None,
    rear_kmh: Annotated[float | None, typer.Option(metavar="V", help="Leave out if no vehicle is detected.")] = None,
    announced: Annotated[
        bool, typer.Option("--announced", help="After 1 s of movement and 3 s of indicator and tracking.")
    ] = False,
    limit_kmh: Annotated[float | None, typer.Option(metavar="V", help="Left out, road.limit_kmh.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    profile: Profile = "car",
    config: ConfigFile = None,
) -> None:
    """The gap to the vehicle behind that a lane change needs, with no margin."""
    from lanewarden.config import load_config

    settings = load_config(profile, config)
    rule = rule or Rule(settings.rmf.rule)
    limit_kmh = settings.road.limit_kmh if limit_kmh is None else limit_kmh
    for flag, speed in (("--ego-kmh", ego_kmh), ("--rear-kmh", rear_kmh), ("--limit-kmh", limit_kmh)):
        if speed is not None and not 0 <= speed <= _TOP_SPEED_KMH:
            raise InputError(f"{flag} should be a speed from 0 to {_TOP_SPEED_KMH} km/h (got {speed:g})")
    if limit_kmh == 0:
        raise InputError("--limit-kmh should be above 0")
    scale = settings.road.scale
    rear_speed = None if rear_kmh is None else rear_kmh * KMH / scale
    full = required_gap(rule, lane, ego_kmh * KMH / scale, rear_speed, limit_kmh * KMH / scale, announced)
    needed = replace(full, gap=full.gap * scale, rear_speed=full.rear_speed * scale, a=round(full.a * scale, 4))
    if as_json:
        result = {
            "format_version": 1,
            "required_gap_m": round(needed.gap, 4),
            "rule": rule.value,
            "paragraph": needed.paragraph,
            "rear_kmh": round(needed.rear_speed / KMH, 4),
            "rear_assumed": rear_kmh is None,
            "a": needed.a,
            "b": needed.b,
            "c": needed.c,
        }
        print(json.dumps(result))
        return
    vehicle = "an assumed vehicle" if rear_kmh is None else "a vehicle"
    print(
        f"{needed.gap:.2f} m to {vehicle} at {needed.rear_speed / KMH:g} km/h "
        f"(UN R79 {needed.paragraph}: A = {needed.a:g} m/s², B = {needed.b:g} s, C = {needed.c:g} s)"
    )
