"""Picks what a requirement's row and a procedure's plot show."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lanewarden_lab.assess.model import Check, Criterion
from lanewarden_lab.assess.results import CriterionResult, ProcedureResult, RequirementResult, Results, RunResult

SPREAD_WIDTH = 100  # steps from the least margin, or the limit, to the greatest


class Spread(NamedTuple):
    """Where the limit and the runs' margins lie, in steps."""

    limit: int
    passed: list[int]
    failed: list[int]


def governing(requirement: RequirementResult) -> CriterionResult | None:
    """The criterion that decides: a failed one, else the tested figure nearest its limit, the regulation's first."""
    return min(
        requirement.criteria,
        key=lambda each: (
            each.status != "failed",
            each.status != "invalid",
            each.criterion.of_config,
            *_closeness(each.criterion, each.worst),
        ),
        default=None,
    )


def telling_run(procedure: ProcedureResult, runs: list[RunResult]) -> tuple[RunResult, Criterion | None]:
    """A failed run, else the one that is closest to the procedure's first figure. With no figure, any run will do."""
    order = {criterion.id: place for place, criterion in enumerate(procedure.criteria)}
    candidates = [
        ((check.passed, check.passed and not check.margin, order[check.criterion], check.margin or 0.0), run)
        for run, check in valid_checks(runs)
        if procedure.criteria[order[check.criterion]].origin != "validity"
    ]
    if not candidates:
        return runs[0], None
    rank, run = min(candidates, key=lambda candidate: candidate[0])
    return run, None if rank[1] else procedure.criteria[rank[2]]


def in_reading_order(results: Results) -> list[ProcedureResult]:
    """Those that were driven, by the first requirement that each of them tests."""
    places = {requirement.id: place for place, requirement in enumerate(results.requirements)}
    driven = {run.procedure for run in results.runs}
    return sorted(
        (procedure for procedure in results.procedures if procedure.name in driven),
        key=lambda procedure: min((places.get(each.requirement, math.inf) for each in procedure.criteria), default=0),
    )


def spreads(runs: Iterable[RunResult]) -> dict[str, Spread]:
    """By criterion, for those with a margin."""
    margins: dict[str, list[Check]] = defaultdict(list)
    for _, check in valid_checks(runs):
        if check.margin is not None:
            margins[check.criterion].append(check)
    return {criterion: _spread(each) for criterion, each in margins.items()}


def valid_checks(runs: Iterable[RunResult]) -> Iterator[tuple[RunResult, Check]]:
    return ((run, check) for run in runs if run.status != "invalid" for check in run.checks)


def _spread(checks: list[Check]) -> Spread:
    """The scale is at least as long as the limit is large, so that a thin margin looks thin."""
    margins = [(check.margin or 0.0, check.passed) for check in checks]
    low, high = min(0.0, min(margins)[0]), max(min(abs(check.limit) for check in checks), max(margins)[0])

    def step(margin: float) -> int:
        return round(SPREAD_WIDTH * (margin - low) / (high - low or 1.0))

    passed, failed = (sorted({step(margin) for margin, ok in margins if ok is wanted}) for wanted in (True, False))
    return Spread(step(0.0), passed, failed)


def _closeness(criterion: Criterion, check: Check | None) -> tuple[bool, bool, bool, float]:
    """Margins of different units are compared as shares of their limits."""
    if check is None or not check.margin:  # a count that must be 0 tells no more than a statement
        return check is None, True, criterion.origin != "regulation", math.inf
    return False, False, criterion.origin != "regulation", check.margin / abs(check.limit or check.margin)
