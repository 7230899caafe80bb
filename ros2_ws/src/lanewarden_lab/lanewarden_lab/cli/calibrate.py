"""`lanewarden calibrate`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from lanewarden.errors import InputError
from lanewarden_lab.cli.options import ConfigFile, Profile
from lanewarden_lab.cli.replay import Rate, Speed, Topics

Boards = Annotated[
    Path | None,
    typer.Option("--chessboards", metavar="SOURCE", help="A folder, video or bag of a chessboard. It gives the lens."),
]
Straight = Annotated[
    Path | None,
    typer.Option("--drive", metavar="SOURCE", help="A bag, video or folder of a straight road. It gives the mount."),
]
LaneWidth = Annotated[
    float | None, typer.Option("--lane-width", metavar="M", help="Of that road, between the middles of the lines.")
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the config and the check pictures.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the files of an earlier calibration.")]


def calibrate(
    chessboards: Boards = None,
    drive: Straight = None,
    lane_width: LaneWidth = None,
    out: Out = Path("out/calibration"),
    overwrite: Overwrite = False,
    speed_kmh: Speed = None,
    topics: Topics = None,
    fps: Rate = None,
    profile: Profile = "car",
    config: ConfigFile = None,
) -> None:
    """Measure the camera's lens and mount, and write a config with them."""
    from lanewarden.config import load_config
    from lanewarden_lab.output.console import ConsoleReporter
    from lanewarden_lab.vehicle.calibration import files
    from lanewarden_lab.vehicle.calibration.job import Calibration, Drive

    if chessboards is None and drive is None:
        raise InputError("calibrate needs --chessboards for the lens, --drive for the mount, or both")
    names = [files.CONFIG, *([files.CAMERA, files.LENS_CHECK] * bool(chessboards)), *[files.MOUNT_CHECK] * bool(drive)]
    files.check_free(out, names, overwrite)
    job = Calibration(load_config(profile, config), topics or ())
    if chessboards:
        with ConsoleReporter("Finding chessboards") as reporter:
            job.lens(chessboards, reporter.advance)
    if drive:
        with ConsoleReporter("Following the lane") as reporter:
            job.mount(Drive(drive, lane_width, speed_kmh, fps), reporter.advance)
    written = job.save(out, config)
    for caution in job.cautions:
        print(f"warning: {caution}", file=sys.stderr)
    print(*job.findings, *(f"Not good enough: {objection}" for objection in job.objections), sep="\n")
    print("Check:", *(path for path in written if path.suffix == ".png"))
    print("Config:", written[-1])
    raise typer.Exit(1 if job.objections else 0)
