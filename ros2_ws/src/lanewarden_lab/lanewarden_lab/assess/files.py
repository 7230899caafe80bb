"""The files of an assessment."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden_lab.assess.documentation import write_documentation
from lanewarden_lab.assess.junit import junit_xml
from lanewarden_lab.assess.report import write_report
from lanewarden_lab.assess.results import Results
from lanewarden_lab.output import run_files

RESULTS = "results.json"
JUNIT = "junit.xml"
STORE = "runs.jsonl"

_MARKS = {
    RESULTS: run_files.JSON_MARK,
    JUNIT: b'<testsuites name="lanewarden assess"',
    run_files.REPORT: run_files.HTML_MARK,
    "documentation.html": run_files.HTML_MARK,
}


def check_folder(out: Path, sources: Iterable[Path]) -> None:
    """Before any work is done: refuse a folder that cannot be written, or where something would be lost."""
    run_files.check_folder(out, _MARKS, sources, _MARKS)
    if (out / run_files.BAG).exists() and (out / run_files.REPORT).exists():
        raise InputError(f"{out} holds the report of a drive, which this would replace; choose another --out")
    out.mkdir(parents=True, exist_ok=True)


def write_files(out: Path, results: Results, config: Config) -> None:
    """The documentation package describes Lanewarden, so a recording gets none."""
    text = json.dumps(asdict(results), ensure_ascii=False, allow_nan=False)
    run_files.clear_folder(out, _MARKS)
    (out / RESULTS).write_text(text + "\n", encoding="utf-8", errors="replace")
    (out / JUNIT).write_bytes(junit_xml(results))
    write_report(out, results)
    if results.scope != "recording":
        write_documentation(out, results, config)
