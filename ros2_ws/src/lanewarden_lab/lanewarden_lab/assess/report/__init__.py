"""report.html: the results of an assessment as one offline, printable file."""

import base64
import gzip
import json
from collections import Counter
from pathlib import Path

import yaml

from lanewarden_lab.assess.report import wording
from lanewarden_lab.assess.report.heat_maps import heat_maps
from lanewarden_lab.assess.report.rendering import render
from lanewarden_lab.assess.report.rows import governing, in_reading_order, spreads, telling_run
from lanewarden_lab.assess.results import Results, RunResult, let_off_runs
from lanewarden_lab.assess.trace import CHANNELS
from lanewarden_lab.output import run_files

__all__ = ["write_report"]


def write_report(folder: Path, results: Results) -> None:
    runs: dict[str, list[RunResult]] = {procedure.name: [] for procedure in results.procedures}
    for run in results.runs:
        runs[run.procedure].append(run)
    render(
        Path(__file__).parent / "page" / "report.html",
        folder / run_files.REPORT,
        results=results,
        headline=wording.headline(results),
        counts=Counter(requirement.status for requirement in results.requirements),
        let_off=let_off_runs(results),
        governing=governing,
        spreads=spreads(results.runs),
        runs=runs,
        procedures=in_reading_order(results),
        heat_maps=heat_maps,
        telling_run=telling_run,
        config=yaml.safe_dump(results.identity.config, sort_keys=False, allow_unicode=True, default_flow_style=False),
        packed=_pack(results),
    )


def _pack(results: Results) -> str:
    """What the page's script draws. Thousands of runs take a fifth of the room once compressed."""
    data = {
        "runs": {run.id: vars(run) for run in results.runs},
        "procedures": {
            procedure.name: {"title": procedure.title, "criteria": {each.id: each for each in procedure.criteria}}
            for procedure in results.procedures
        },
        "channels": dict(CHANNELS),
        "origins": wording.ORIGINS,
        "sensors": wording.SENSORS,
        "signs": wording.SIGNS,
    }
    text = json.dumps(data, default=vars, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
