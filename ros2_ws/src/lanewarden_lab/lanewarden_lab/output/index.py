"""index.html: the events of many runs on one page, each a link to its moment in that run's report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lanewarden import __version__
from lanewarden_lab.output import run_files
from lanewarden_lab.output.report import highlights
from lanewarden_lab.output.report.html import MAX_LISTED_EVENTS, templates

INDEX = "index.html"


@dataclass(frozen=True)
class Replayed:
    source: str
    folder: str
    summary: dict[str, Any] | None = None
    refusal: str = ""


def check_index(out: Path) -> None:
    run_files.check_folder(out, [INDEX], marks={INDEX: run_files.HTML_MARK})


def write_index(out: Path, runs: Sequence[Replayed]) -> None:
    page = (
        templates()
        .get_template(INDEX)
        .render(runs=runs, highlights=highlights, version=__version__, report=run_files.REPORT, most=MAX_LISTED_EVENTS)
    )
    out.mkdir(parents=True, exist_ok=True)
    (out / INDEX).write_text(page, encoding="utf-8", errors="replace")
