"""`lanewarden assess`."""

import shlex
import sys
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from lanewarden.errors import InputError
from lanewarden_lab.cli.options import Cluster, ConfigFile, Jobs, Profile, choose_workers


class Sensors(str, Enum):
    MIXED = "mixed"
    CAMERA = "camera"
    IDEAL = "ideal"


Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results. An assessment resumes from it.")]
Quick = Annotated[bool, typer.Option("--quick", help="A few runs for each requirement.")]
Only = Annotated[
    list[str] | None,
    typer.Option(metavar="WHAT", help="Requirements (LK3, RM), procedures (lane-keep) or runs, between commas."),
]
SensorChoice = Annotated[
    Sensors | None, typer.Option(help="Where the lane comes from. [default: mixed, the camera in a part of the runs]")
]
Seed = Annotated[
    int | None, typer.Option(min=0, metavar="N", help="Draws the random cases, model errors and noise. [default: 0]")
]
RoadFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Drive collapses and attentive drives on this OpenDRIVE road.")
]
RoadId = Annotated[str | None, typer.Option(metavar="ID", help="With --road: which of the file's roads.")]
TrackLog = Annotated[Path | None, typer.Option(metavar="PATH", help="Judge a track log: CSV, VBOX, MDF or a bag.")]
Column = Annotated[
    list[str] | None,
    typer.Option(metavar="CHANNEL=NAME", help='With --recording: the column of a channel, as in speed="Vel [km/h]".'),
]
Columns = Annotated[Path | None, typer.Option(metavar="FILE", help="The same as a YAML file.")]


def assess(
    out: Out,
    quick: Quick = False,
    only: Only = None,
    sensors: SensorChoice = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    recording: TrackLog = None,
    column: Column = None,
    columns: Columns = None,
    profile: Profile = "car",
    config: ConfigFile = None,
    road: RoadFile = None,
    road_id: RoadId = None,
    seed: Seed = None,
) -> None:
    """Drive the regulations' tests in the simulator, or judge a recording of them. Simulation is not approval."""
    from lanewarden.config import load_config
    from lanewarden_lab.assess import files
    from lanewarden_lab.assess.assessment import Request, assess_stack, assess_track_log
    from lanewarden_lab.assess.own_road import OwnRoad
    from lanewarden_lab.assess.plain_text import summary
    from lanewarden_lab.assess.selection import Selection
    from lanewarden_lab.assess.track_logs import read_track_log

    scope = _flags(quick=quick, sensors=sensors and sensors.value)
    if recording is None and (misplaced := _flags(column=column, columns=columns)):
        raise InputError(f"{misplaced[0]} needs --recording")
    if recording is not None and (misplaced := scope + _flags(jobs=jobs, cluster=cluster, road=road, seed=seed)):
        raise InputError(f"{misplaced[0]} is for the simulator, and does not go with --recording")
    workers = choose_workers(jobs, cluster)
    if road_id is not None and road is None:
        raise InputError("--road-id needs --road")
    settings = load_config(profile, config)
    subject = _flags(profile=profile, config=config, road=road, road_id=road_id, seed=seed)
    subject += _flags(recording=recording, column=column, columns=columns)
    own_road = None if road is None else OwnRoad(road, road_id, settings)
    selection = Selection.parse(only or ()) if road is None else Selection.on_a_road(only or ())
    request = Request(profile, settings, selection, subject, scope + _flags(only=only), own_road, seed or 0)
    files.check_folder(out, [path for path in (config, recording, columns, road) if path and path.exists()])
    if recording is None:
        results = assess_stack(request, quick, (sensors or Sensors.MIXED).value, out / files.STORE, workers)
    else:
        recorded = read_track_log(recording, column or (), columns)
        print(*recorded.columns, sep="\n", file=sys.stderr)
        results = assess_track_log(request, recorded.trace, recording.name, recorded.notes)
    files.write_files(out, results, request.config)
    print(*results.notes, sep="\n", file=sys.stderr)
    print(*summary(results), f"Report: {shlex.quote(str(out / 'report.html'))}", sep="\n")
    raise typer.Exit(int(results.verdict in ("failed", "invalid")))


def _flags(**values: object) -> tuple[str, ...]:
    """The given ones, as they would be typed."""
    words: list[str] = []
    for name, value in values.items():
        for each in value if isinstance(value, list) else [value]:
            if each is not None and each is not False:
                words += [f"--{name.replace('_', '-')}", *([] if each is True else [str(each)])]
    return tuple(words)
