"""`lanewarden replay`."""

from pathlib import Path
from typing import Annotated

import typer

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
    float | None, typer.Option("--fps", metavar="N", help="Pictures a second in a folder; 20 if left out.")
]
RecordedProfile = Annotated[
    str | None,
    typer.Option("--profile", metavar="NAME", help="car, scale10 or coach. Left out: a run.mcap's own config, or car."),
]


def replay(
    source: Source,
    out: OutFolder,
    speed_kmh: Speed = None,
    topics: Topics = None,
    fps: Rate = None,
    ros: OverRos = False,
    attach: Attach = False,
    profile: RecordedProfile = None,
    config: ConfigFile = None,
) -> None:
    """Run a bag, a video or a folder of pictures through the stack, open loop."""
    from lanewarden_lab.cli.narration import Narrator
    from lanewarden_lab.replay import choose_config, replay_drive

    settings = choose_config(source, profile, config)
    with Narrator("Replaying") as narrator:
        recorder = replay_drive(
            source,
            out,
            settings,
            backend_kind(ros, attach),
            speed_kmh=speed_kmh,
            topics=topics or (),
            fps=fps,
            on_event=narrator.tell,
            on_progress=narrator.advance,
        )
    narrator.conclude(recorder)
