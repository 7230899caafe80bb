"""From runs to the status of each criterion, requirement and procedure."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from lanewarden_lab.assess.catalogue import REQUIREMENTS, Requirement
from lanewarden_lab.assess.model import EXCUSED, Criterion, Exclusion, Procedure
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.results import CriterionResult, ProcedureResult, RequirementResult, RunResult, Status
from lanewarden_lab.assess.running import severity

_ORDER: tuple[Status, ...] = ("failed", "invalid", "passed", "not_run", "not_fitted", "not_applicable")


def _gravest(statuses: Iterable[Status]) -> Status:
    return min(statuses, key=_ORDER.index, default="not_fitted")


class Verdicts:
    """In simulation every run is needed, so one invalid run makes its requirements invalid.

    On a track an invalid run is driven again, so it counts only where no valid run stands beside it.
    """

    def __init__(
        self,
        runs: Sequence[RunResult],
        exclusions: Mapping[str, Exclusion],
        criteria: Mapping[str, Sequence[Criterion]],
        on_track: bool,
    ) -> None:
        """`criteria` holds, by procedure, those that were asked for."""
        self._exclusions, self._asked, self._on_track = exclusions, criteria, on_track
        self._runs = {name: [run for run in runs if run.procedure == name] for name in all_procedures()}

    def procedures(self) -> list[ProcedureResult]:
        return [self._procedure(procedure) for procedure in all_procedures().values()]

    def requirements(self, documents: Mapping[str, Exclusion | None]) -> list[RequirementResult]:
        """`documents` has the requirements whose documents were asked for, with any cause against them."""
        return [self._requirement(requirement, documents) for requirement in REQUIREMENTS.values()]

    def _status(self, failed: int, invalid: int, valid: int) -> Status:
        return "failed" if failed else "invalid" if invalid and not (self._on_track and valid) else "passed"

    def _procedure(self, procedure: Procedure) -> ProcedureResult:
        statuses: list[str] = [run.status for run in self._runs[procedure.name]]
        tolerated = min(each.tolerated for each in procedure.criteria if each.origin != "validity") * len(statuses)
        failed, invalid, passed = map(statuses.count, ("failed", "invalid", "passed"))
        status, reason = self._status(failed > tolerated, invalid, passed), ""
        if excluded := self._exclusions.get(procedure.name):
            status, reason = excluded.status, excluded.reason
        elif not statuses:
            status = "not_run"
        texts = (procedure.name, procedure.title, procedure.paragraph, procedure.description)
        return ProcedureResult(*texts, status, reason, procedure.axes, list(procedure.criteria))

    def _criterion(self, criterion: Criterion, names: Sequence[str]) -> CriterionResult:
        runs = [run for name in names if criterion in self._asked[name] for run in self._runs[name]]
        valid = [run for run in runs if run.status != "invalid"]
        checks = [(check, run.id) for run in valid for check in run.checks if check.criterion == criterion.id]
        # An invalid run counts against what it measured; if it measured nothing, against all that it was meant to.
        own = {each.id for name in names for each in self._asked[name] if each.origin != "validity"}
        measured = [own & {check.criterion for check in run.checks} for run in runs if run.status == "invalid"]
        invalid = sum(criterion.id in each or not each for each in measured)
        failed = sum(not check.passed for check, _ in checks)
        status = self._status(failed > criterion.tolerated * len(checks), invalid, len(checks))
        if not checks and not invalid:
            status = _gravest(
                self._exclusions[name].status if name in self._exclusions else "not_run" for name in names
            )
        worst, worst_run = min(checks, key=lambda each: severity(each[0])) if checks else (None, None)
        return CriterionResult(criterion, status, worst, worst_run, len(checks), failed, invalid)

    def _requirement(self, requirement: Requirement, documents: Mapping[str, Exclusion | None]) -> RequirementResult:
        users: dict[Criterion, list[str]] = {}
        for name, procedure in all_procedures().items():
            for criterion in procedure.criteria:
                if criterion.requirement == requirement.id:
                    users.setdefault(criterion, []).append(name)
        criteria = [self._criterion(criterion, names) for criterion, names in users.items()]
        criteria.sort(key=lambda each: each.criterion.origin != "regulation")
        status = _gravest(each.status for each in criteria)
        reason = self._reason(requirement, status, criteria, {name for names in users.values() for name in names})
        if requirement.by_documents_alone:
            against = documents.get(requirement.id)
            status = against.status if against else "documented" if requirement.id in documents else "not_run"
            reason = against.reason if against else ""
        anchor = requirement.id if requirement.documented and not self._on_track else None
        texts = (requirement.id, requirement.group, requirement.title, requirement.paragraph)
        return RequirementResult(*texts, status, reason, anchor, criteria)

    def _reason(
        self, requirement: Requirement, status: Status, criteria: list[CriterionResult], names: set[str]
    ) -> str:
        if status in ("failed", "invalid"):
            texts = "; ".join(each.criterion.text for each in criteria if each.status == status)
            return texts if status == "failed" else f"runs that were not driven as written leave open: {texts}"
        if status == "passed":
            return "" if self._on_track else " ".join(filter(None, (self._let_off(requirement), requirement.left_open)))
        causes = {self._exclusions[name].reason for name in names & set(self._exclusions)}
        return "" if status == "not_run" else "; ".join(sorted(causes)) or "no such function is fitted"

    def _let_off(self, requirement: Requirement) -> str:
        """Names the runs that were excused, and those that missed within a tolerated share."""
        checks = [
            (run.id, check)
            for runs in self._runs.values()
            for run in runs
            for check in run.checks
            if check.criterion.startswith(f"{requirement.id}.") and run.status != "invalid"
        ]
        groups = {
            "Missed, within the share that is tolerated": [name for name, check in checks if not check.passed],
            "Excused, as nothing could have avoided it": [
                name for name, check in checks if check.note.startswith(EXCUSED)
            ],
        }
        return " ".join(f"{title} ({len(names)}): {', '.join(names)}." for title, names in groups.items() if names)


def overall(requirements: Iterable[RequirementResult]) -> Literal["passed", "failed", "invalid", "not_applicable"]:
    statuses = {requirement.status for requirement in requirements}
    if "failed" in statuses:
        return "failed"
    return "invalid" if "invalid" in statuses else "passed" if "passed" in statuses else "not_applicable"
