"""Runs cases on several cores, and keeps each result, so that an interrupted campaign resumes."""

import json
import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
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
    done = {_key(case): result for case, result in read_results(results_path)} if results_path.exists() else {}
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


def read_results(path: Path) -> Iterator[tuple[Keys, Keys]]:
    """Each finished case with its result."""
    for line in path.read_text(encoding="utf-8").splitlines():
        try:
            entry = json.loads(line)
        except ValueError:
            continue  # cut off by an interruption
        yield entry["case"], entry["result"]
