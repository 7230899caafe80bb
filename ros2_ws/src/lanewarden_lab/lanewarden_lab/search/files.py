"""The files of a search: each failure as a scenario, the list of all runs, and the report."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path

import yaml

from lanewarden import __version__
from lanewarden.errors import InputError
from lanewarden_lab.assess.model import Keys
from lanewarden_lab.assess.report.rendering import render
from lanewarden_lab.output import run_files
from lanewarden_lab.search.hunt import Trial
from lanewarden_lab.search.margin import Finding
from lanewarden_lab.search.scatter import scatter_plots
from lanewarden_lab.search.searching import Kind

RESULTS, STORE, FAILURES = "search.json", "runs.jsonl", "failures"
_MARKS = {RESULTS: run_files.JSON_MARK, run_files.REPORT: run_files.HTML_MARK}


def check_folder(out: Path, sources: Iterable[Path]) -> None:
    run_files.check_folder(out, _MARKS, sources, _MARKS)
    if (out / run_files.REPORT).exists() and not (out / RESULTS).exists():
        raise InputError(f"{out} holds another report, which this would replace; choose another --out")
    out.mkdir(parents=True, exist_ok=True)


def write_files(out: Path, trials: Sequence[Trial], kinds: Sequence[Kind], flags: str) -> list[Keys]:
    """Returns each kind as search.json has it. `flags` make `simulate` drive as the search did."""
    listed = [
        {
            "kind": kind.name,
            "failures": len(kind.trials),
            "least_margin": round(kind.trials[0].finding.margin, 3),
            "families": sorted({trial.family for trial in kind.trials}),
            "scenarios": [_write_scenario(out, *each, flags) for each in kind.shrunk],
        }
        for kind in kinds
    ]
    results = {
        "format_version": 1,
        "software": "lanewarden",
        "software_version": __version__,
        "kinds": listed,
        "not_judged": Counter(trial.finding.kind for trial in trials if trial.finding.kind and not trial.failed),
        "runs": [
            {"family": trial.family, "values": trial.values, **asdict(trial.finding)}
            | ({"scenario": trial.scenario} if trial.failed else {})
            for trial in trials
        ],
    }
    (out / RESULTS).write_text(json.dumps(results, allow_nan=False) + "\n", encoding="utf-8")
    page = Path(__file__).parent / "page" / "report.html"
    render(page, out / run_files.REPORT, search=results, plots=scatter_plots(trials, kinds), flags=flags)
    return listed


def _write_scenario(out: Path, scenario: Keys, finding: Finding, flags: str) -> Keys:
    """A file of that name with other text may be one that the user has edited, and stays."""
    heading = f"# Found by lanewarden search: {' '.join(finding.kind.split())}, at {finding.at or 0:.1f} s.\n"
    text = (
        heading
        + f"# lanewarden simulate FILE {flags}\n"
        + yaml.safe_dump(scenario, default_flow_style=None, sort_keys=False)
    )
    stem = re.sub(r"\W+", "-", finding.kind.lower().replace("'", "")).strip("-")
    (out / FAILURES).mkdir(exist_ok=True)
    number = 1
    while (file := out / FAILURES / f"{stem}-{number}.yaml").exists() and file.read_bytes() != text.encode():
        number += 1
    file.write_bytes(text.encode())
    return {"file": f"{FAILURES}/{file.name}", "text": text}
