"""`lanewarden replay`."""

from pathlib import Path
from typing import Annotated

import typer

from lanewarden.errors import InputError
from lanewarden_lab.cli.options import Attach, ConfigFile, OutFolder, OverRos, backend_kind

Source = Annotated[Path, typer.Argument(metavar="SOURCE", help="A ROS 2 or ROS 1 bag, a video, or a picture folder.")]
Speed = Annotated[
    float | None, typer.Option("--speed-kmh", metavar="V", help="A steady speed, in place of any recorded.")
]
Topics = Annotated[
    list[str] | None,
    typer.Option("--topic", metavar="NAME", help="Use this topic where several have its type. May be repeated."),
]
Rate = Annotated[
    float | None, typer.Option("--fps", metavar="N", help="Pictures a second, in a folder or a bare video stream.")
]
RecordedProfile = Annotated[
    str | None,
    typer.Option("--profile", metavar="NAME", help="car, scale10 or coach. Left out: a run.mcap's own config, or car."),
]
FieldOfView = Annotated[
    float | None,
    typer.Option(
        "--fov-deg",
        metavar="A",
        help="The angle across the picture, for a lens with no calibration. Left out, it is estimated.",
    ),
]
DriftSide = Annotated[
    str | None,
    typer.Option(
        "--drift",
        metavar="SIDE",
        help="left or right: drive a simulated car on the recorded road, let it drift, and let the stack steer it.",
    ),
]
DriftTime = Annotated[
    float | None, typer.Option("--drift-at", metavar="T", help="When the drift begins, s; 3 if left out.")
]
DriftSpeed = Annotated[
    float | None,
    typer.Option("--drift-speed", metavar="V", help="Its lateral speed, m/s; 0.3 for a full-size car if left out."),
]


def replay(
    source: Source,
    out: OutFolder,
    speed_kmh: Speed = None,
    topics: Topics = None,
    fps: Rate = None,
    fov_deg: FieldOfView = None,
    drift: DriftSide = None,
    drift_at: DriftTime = None,
    drift_speed: DriftSpeed = None,
    ros: OverRos = False,
    attach: Attach = False,
    profile: RecordedProfile = None,
    config: ConfigFile = None,
) -> None:
    """Run a bag, a video or a folder of pictures through the stack."""
    from lanewarden.config import change_config
    from lanewarden_lab.output.console import ConsoleReporter
    from lanewarden_lab.replay import choose_config, replay_drive
    from lanewarden_lab.replay.virtual_car import DEFAULT_SPEED, DEFAULT_TIME, Drift

    settings = choose_config(source, profile, config)
    if fov_deg is not None:
        settings = change_config(settings, {"camera": {"fov_deg": fov_deg}})
    if drift is None and (drift_at is not None or drift_speed is not None):
        raise InputError("--drift-at and --drift-speed need --drift left or --drift right")
    at = DEFAULT_TIME if drift_at is None else drift_at
    lateral_speed = DEFAULT_SPEED * settings.road.scale if drift_speed is None else drift_speed
    with ConsoleReporter("Replaying") as reporter:
        recorder = replay_drive(
            source,
            out,
            settings,
            backend_kind(ros, attach),
            speed_kmh=speed_kmh,
            topics=topics or (),
            fps=fps,
            on_event=reporter.tell,
            on_progress=reporter.advance,
            drift=None if drift is None else Drift(drift, at, lateral_speed),
        )
    reporter.conclude(recorder)
