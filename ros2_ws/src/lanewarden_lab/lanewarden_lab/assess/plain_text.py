"""The results in plain text."""

from collections import Counter
from collections.abc import Iterator

from lanewarden_lab.assess.model import Check, Criterion
from lanewarden_lab.assess.results import CriterionResult, RequirementResult, Results, RunResult, let_off_runs

_SIGNS = {"<=": "≤", "<": "<", ">=": "≥", ">": ">"}
_MOST_RUNS = 10


def measurement(criterion: Criterion, check: Check) -> str:
    """Such as `Least DTLM: 0.217 m (needs ≥ -0.3 m)`."""
    note = f"; {check.note}" if check.note else ""
    if criterion.comparison == "is":
        return f"{criterion.text}: {'yes' if check.passed else 'no'}{note}"
    value = "none" if check.measured is None else f"{round(check.measured, 3):g} {criterion.unit}".strip()
    limit = f"{round(check.limit, 3) + 0.0:g} {criterion.unit}".strip()
    return f"{criterion.text}: {value} (needs {_SIGNS[criterion.comparison]} {limit}{note})"


def finding(result: CriterionResult) -> str:
    if result.status == "invalid" or result.worst is None:
        return f"{result.criterion.text}: {result.invalid_runs} of its runs not driven as written"
    return measurement(result.criterion, result.worst)


def _row(requirement: RequirementResult) -> Iterator[str]:
    """Every criterion that missed, or else the first figure. Our own figures are marked."""
    shown = [each for each in requirement.criteria if each.status == requirement.status]
    if requirement.status == "passed":
        shown = [each for each in shown if each.criterion.comparison != "is" and not each.criterion.of_config][:1]
    head = f"{requirement.id:<5} {requirement.status.replace('_', ' '):<15}{requirement.title}"
    if requirement.status in ("failed", "invalid"):
        yield head
        for each in shown:
            source = each.criterion.paragraph if each.criterion.origin == "regulation" else "Our own figure"
            where = f" in {each.worst_run}" if each.status == "failed" else ""
            yield f"{'':<21}  {source}: {finding(each)}{where}"
    elif requirement.status == "passed":
        yield ". ".join([head, *map(finding, shown)])
    else:
        yield head + (f": {requirement.reason}" if requirement.reason else "")


def _why_invalid(run: RunResult, criteria: dict[str, Criterion]) -> str:
    missed = [check for check in run.checks if not check.passed and criteria[check.criterion].origin == "validity"]
    causes = [measurement(criteria[check.criterion], check) for check in missed]
    lacking = [f"it lacks {', '.join(run.unjudged)}"] if run.unjudged else []
    return "; ".join(causes or lacking or [text for _, text in run.events[:1]] or ["nothing could be measured"])


def summary(results: Results) -> Iterator[str]:
    """A line for each requirement that was asked for, the invalid runs, and the verdict."""
    partial = results.scope in ("selection", "recording") and results.runs
    hidden = ("not_run", "not_fitted", "not_applicable") if partial else ("not_run",)
    for requirement in results.requirements:
        if requirement.status not in hidden:
            yield from _row(requirement)
    criteria = {each.id: each for procedure in results.procedures for each in procedure.criteria}
    invalid = [run for run in results.runs if run.status == "invalid"]
    for run in invalid[:_MOST_RUNS]:
        yield f"Invalid run {run.id}: {_why_invalid(run, criteria)}"
    if len(invalid) > _MOST_RUNS:
        yield f"{len(invalid) - _MOST_RUNS} more runs are invalid."
    if let_off := let_off_runs(results):
        yield f"Let off: {'; '.join(f'{len(runs)} {why}' for why, runs in let_off.items())}. The report names them."
    counts = Counter(requirement.status.replace("_", " ") for requirement in results.requirements)
    tally = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    runs = f"{len(results.runs)} run{'s' * (len(results.runs) != 1)}"
    yield f"Verdict: {results.verdict.replace('_', ' ')}. Requirements: {tally}. {runs}."
