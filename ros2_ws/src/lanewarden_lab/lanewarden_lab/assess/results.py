"""The shape of results.json. `dataclasses.asdict(Results)` is the file."""

from dataclasses import dataclass, field
from typing import Literal

from lanewarden_lab.assess.model import EXCUSED, Check, Criterion, Keys

FORMAT_VERSION = 1

RunStatus = Literal["passed", "failed", "invalid"]
Status = Literal["passed", "failed", "invalid", "documented", "not_fitted", "not_applicable", "not_run"]
"""`documented`: shown by the documentation package alone. `not_run`: left out by --only, or not in the recording."""


@dataclass(frozen=True)
class Series:
    """A thinned channel. A flag or a side has a point at each change, and holds until the next."""

    t: list[float]
    values: list[float | None]


@dataclass(frozen=True)
class RunResult:
    id: str
    """`procedure/case`."""
    procedure: str
    status: RunStatus
    sensors: Literal["ideal", "camera", "recording"]
    params: Keys
    checks: list[Check]
    """The worst of each criterion, those of validity included."""
    unjudged: list[str] = field(default_factory=list)
    """The channels that a judge asked for in vain."""
    command: str = ""
    """Repeats this run alone."""
    series: dict[str, Series] = field(default_factory=dict)
    events: list[tuple[float, str]] = field(default_factory=list)
    seconds: float = 0.0
    """Driven, not computed."""
    metres: float = 0.0
    switched_off: list[str] = field(default_factory=list)
    """The functions that the procedure needs out of the way."""
    drawn: Keys = field(default_factory=dict)
    """The errors of the model, and the factor on the sensors' noise."""

    @property
    def excused(self) -> bool:
        return self.status != "invalid" and any(check.note.startswith(EXCUSED) for check in self.checks)


@dataclass(frozen=True)
class CriterionResult:
    criterion: Criterion
    status: Status
    worst: Check | None
    """Over the valid runs."""
    worst_run: str | None
    runs: int
    """Valid runs that measured it."""
    failed_runs: int
    invalid_runs: int


@dataclass(frozen=True)
class RequirementResult:
    id: str
    group: str
    title: str
    paragraph: str
    status: Status
    reason: str
    """Why, for a status other than passed; else what the tests leave open, if anything."""
    documented_in: str | None
    """The anchor of its section in the documentation package."""
    criteria: list[CriterionResult]


@dataclass(frozen=True)
class ProcedureResult:
    name: str
    title: str
    paragraph: str
    description: str
    status: Status
    reason: str
    axes: tuple[str, str] | None
    criteria: list[Criterion]
    """Those of validity included."""


@dataclass(frozen=True)
class Identity:
    """What was tested."""

    version: str
    code_sha256: str
    model_sha256: str
    profile: str
    config: Keys


@dataclass(frozen=True, kw_only=True)
class Results:
    software: str = "lanewarden"
    format_version: int = FORMAT_VERSION
    verdict: Literal["passed", "failed", "invalid", "not_applicable"]
    """`invalid`: nothing failed, but a requirement lacks valid runs. `not_applicable`: nothing could be tested."""
    scope: Literal["full", "quick", "selection", "recording"]
    source: str | None
    """The name of the recording."""
    command: str
    created: str
    """ISO 8601, UTC."""
    notes: list[str]
    """What the reader must know about these results."""
    seed: int | None = None
    """None for a recording."""
    open: list[str] = field(default_factory=list)
    """What no verdict of this assessment settles."""
    identity: Identity
    requirements: list[RequirementResult]
    procedures: list[ProcedureResult]
    runs: list[RunResult]


def let_off_runs(results: Results) -> dict[str, list[RunResult]]:
    """The runs that went badly and yet fail no requirement, by the reason for that."""
    criteria = (each for requirement in results.requirements for each in requirement.criteria)
    failing = {each.criterion.id for each in criteria if each.status == "failed"}
    missed = [run for run in results.runs if run.status == "failed"]
    groups = {
        "excused, as no action of ours could have avoided the mishap": [run for run in results.runs if run.excused],
        "missed, within a share that is tolerated": [
            run for run in missed if not any(check.criterion in failing for check in run.checks if not check.passed)
        ],
    }
    return {why: runs for why, runs in groups.items() if runs}
