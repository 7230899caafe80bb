"""Measures speed and memory. Each command prints a table."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from lanewarden.config import load_config
from lanewarden_lab.measure.speed.benchmark import row
from lanewarden_lab.measure.speed.footage import render_footage
from lanewarden_lab.measure.speed.replay import time_bag, time_decoding, time_replay
from lanewarden_ros.message_build import require_ros
from lanewarden_ros.node_list import NODES


def replay(
    seconds: Annotated[list[int], typer.Argument(min=1, help="The length of each bag.")],
    raw: Annotated[bool, typer.Option("--raw", help="Not JPEG: 50 MB of TMPDIR a second.")] = False,
) -> None:
    """`lanewarden replay` with its report, on bags of 1280×720 at 30 Hz."""
    footage = render_footage(load_config())
    print(row("Bag", "wall, s", "× real time", "CPU, s", "RSS, MB", "report, MB"), flush=True)
    for length in seconds:
        cost = time_bag(footage, length, raw)
        figures = (cost["wall"], length / cost["wall"], cost["cpu"], cost["peak_mb"], cost["report_mb"])
        print(row(f"{length} s, {'raw' if raw else 'JPEG'}", *(f"{figure:.1f}" for figure in figures)), flush=True)


def video(files: Annotated[list[Path], typer.Argument(exists=True, dir_okay=False)]) -> None:
    """`lanewarden replay` with its report, against decoding the video alone."""
    print(row("Video", "decoding, s", "replay, s", "ratio", "CPU, s", "RSS, MB"), flush=True)
    for file in files:
        decoding, cost = time_decoding(file), time_replay(file, "--speed-kmh", "80")
        figures = (decoding, cost["wall"], cost["wall"] / decoding, cost["cpu"], cost["peak_mb"])
        print(row(file.name, *(f"{figure:.1f}" for figure in figures)), flush=True)


def endurance(
    minutes: Annotated[int, typer.Argument(min=1, help="Of simulated time.")],
    camera: Annotated[bool, typer.Option("--camera", help="Render pictures, in place of an ideal sensor.")] = False,
) -> None:
    """The RSS of each real node in MB, after every minute of a drive."""
    require_ros()
    from lanewarden_lab.measure.speed.endurance import endure

    print(row("Minute, what steered", *NODES, "All"), flush=True)
    for minute, (memory, steered) in enumerate(endure(load_config(), minutes, "camera" if camera else "ideal"), 1):
        title = " ".join((str(minute), *map(str, sorted(steered))))
        print(row(title, *(f"{rss:.1f}" for rss in (*memory.values(), sum(memory.values())))), flush=True)


COMMANDS: dict[str, Callable[..., None]] = {"replay": replay, "video": video, "endurance": endurance}
