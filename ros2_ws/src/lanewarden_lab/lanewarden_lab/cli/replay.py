"""`lanewarden replay`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lanewarden.errors import InputError
from lanewarden_lab.cli.options import (
    Attach,
    Cluster,
    ConfigFile,
    Jobs,
    OutFolder,
    OverRos,
    backend_kind,
    choose_workers,
)

if TYPE_CHECKING:
    from lanewarden_lab.replay.batch import Replaying

Sources = Annotated[
    list[Path], typer.Argument(metavar="SOURCE...", help="ROS 2 or ROS 1 bags, videos, or picture folders.")
]
Report = Annotated[bool, typer.Option(help="Write report.html.")]
Bag = Annotated[bool, typer.Option(help="Keep run.mcap.")]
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
    source: Sources,
    out: OutFolder,
    speed_kmh: Speed = None,
    topics: Topics = None,
    fps: Rate = None,
    fov_deg: FieldOfView = None,
    drift: DriftSide = None,
    drift_at: DriftTime = None,
    drift_speed: DriftSpeed = None,
    report: Report = True,
    bag: Bag = True,
    jobs: Jobs = None,
    cluster: Cluster = None,
    ros: OverRos = False,
    attach: Attach = False,
    profile: RecordedProfile = None,
    config: ConfigFile = None,
) -> None:
    """Run bags, videos or folders of pictures through the stack. Several get a folder each, and one index."""
    from lanewarden_lab.output.console import ConsoleReporter
    from lanewarden_lab.replay.batch import Replaying

    if drift is None and (drift_at is not None or drift_speed is not None):
        raise InputError("--drift-at and --drift-speed need --drift left or --drift right")
    workers = choose_workers(jobs, cluster)
    replaying = Replaying(
        profile=profile,
        config=config,
        fov_deg=fov_deg,
        drift=None if drift is None else (drift, drift_at, drift_speed),
        backend=backend_kind(ros, attach),
        keywords={"speed_kmh": speed_kmh, "topics": topics or (), "fps": fps, "report": report, "bag": bag},
    )
    if len(source) > 1 or cluster is not None:
        _replay_many(source, out, replaying, workers)
        return
    with ConsoleReporter("Replaying") as reporter:
        recorder = replaying.run(source[0], out, on_event=reporter.tell, on_progress=reporter.advance)
    reporter.conclude(recorder)


def _replay_many(sources: list[Path], out: Path, replaying: "Replaying", workers: int | str) -> None:
    from lanewarden_lab.output.console import printable
    from lanewarden_lab.output.index import INDEX
    from lanewarden_lab.output.report.highlights import headline
    from lanewarden_lab.replay.batch import replay_all

    refused = 0
    for each in replay_all(sources, out, replaying, workers):
        refused += each.summary is None
        line = f"{each.source}: {headline(each.summary) if each.summary else each.refusal}"
        print(printable(line), file=sys.stdout if each.summary else sys.stderr, flush=True)
    print(f"Index: {out / INDEX}")
    if refused:
        raise InputError(f"{refused} of the {len(sources)} sources could not be replayed")
