"""Fills the page's template."""

import base64
import tempfile
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from lanewarden.config import Config
from lanewarden_lab.output import run_files
from lanewarden_lab.output.report import highlights
from lanewarden_lab.output.report.playback import Playback
from lanewarden_lab.output.report.road_plan import road_plan
from lanewarden_lab.output.report.samples import sample_drive
from lanewarden_lab.output.report.video import Film, make_video
from lanewarden_lab.sim.roads.road import Road

MAX_LISTED_EVENTS = 2000

_PAGE = Path(__file__).parent / "page"


def templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_PAGE), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment


def write_report(
    folder: Path, summary: dict[str, Any], config: Config, road: Road | None = None, film: Film | None = None
) -> None:
    """Add report.html to a folder that holds the other files of a run. With no `film`, one is made from the bag."""
    moment = highlights.telling_moment(summary)
    events = summary["events"][:MAX_LISTED_EVENTS]
    vehicle = config.vehicle
    data = {
        **sample_drive(folder, summary, config),
        "duration": summary["duration"],
        "moment": moment,
        "road": road and road_plan(road),
        "car": {"length": vehicle.length, "width": vehicle.width, "rear": vehicle.rear_overhang},
    }
    with tempfile.TemporaryFile(dir=folder) as file:  # the video is never in memory as a whole, nor is the page
        playback, video = Playback(folder / run_files.BAG, config), None
        if summary["frames"]:
            video = film.finish(playback, moment) if film else make_video(playback, summary["duration"], moment, file)
        page = (
            templates()
            .get_template("report.html")
            .generate(
                summary=summary,
                highlights=highlights,
                video=video,
                events=events,
                unlisted=sum(summary["counts"].values()) - len(events),
                data=data,
            )
        )
        with (folder / run_files.REPORT).open("w", encoding="utf-8", errors="replace") as report:
            report.writelines(page)
