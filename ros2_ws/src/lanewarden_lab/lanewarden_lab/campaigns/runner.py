"""Runs cases on several cores, and keeps each result, so that an interrupted campaign resumes."""

import json
import multiprocessing
import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import track

Keys = dict[str, Any]


def run_cached(
    function: Callable[[Keys], Keys], cases: Sequence[Keys], results_path: Path, jobs: int = 1
) -> list[Keys]:
    """`function(case)` for each case, in order. `results_path` holds a JSON line for each one that is done."""
    done = _read(results_path)
    open_cases = [case for case in cases if _key(case) not in done]
    results_path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as resources:
        file = resources.enter_context(results_path.open("a", encoding="utf-8"))
        results = map(function, open_cases)
        if jobs > 1 and len(open_cases) > 1:
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
            pool = resources.enter_context(multiprocessing.get_context("spawn").Pool(jobs))
            results = pool.imap(function, open_cases)  # type: ignore[assignment]
        shown = track(results, "Driving", total=len(open_cases), console=Console(stderr=True), transient=True)
        for case, result in zip(open_cases, shown, strict=True):
            done[_key(case)] = result
            print("\n" + json.dumps({"case": case, "result": result}), end="", file=file, flush=True)
    return [done[_key(case)] for case in cases]


def _key(case: Keys) -> str:
    return json.dumps(case, sort_keys=True)


def _read(path: Path) -> dict[str, Keys]:
    done = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else ():
        try:
            entry = json.loads(line)
        except ValueError:
            continue  # cut off by an interruption
        done[_key(entry["case"])] = entry["result"]
    return done
