"""What a test procedure is made of: cases to drive, criteria, and judges that measure a run against them."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat

from lanewarden.config import Config
from lanewarden_lab.assess.trace import Trace
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.truth import Truth

if TYPE_CHECKING:
    from lanewarden_lab.sim.cycle import Cycle

Keys = dict[str, Any]
Comparison = Literal["<=", "<", ">=", ">", "is"]
Origin = Literal["regulation", "ours", "validity"]
"""Who sets a limit. A run that misses one of `validity` was not driven as written: it neither passes nor fails."""

EXCUSED = "excused: "
"""Begins the note of a check that passes only because the judge has shown that nothing could be done."""

_HOLDS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt, "is": operator.eq}
_DECIMALS = 4
_SWITCHES = {"driver monitor": ("driver", "enabled"), "correction": ("lane_keep", "correct")}


@dataclass(frozen=True)
class Criterion:
    """One limit. Left at its defaults, it is a statement that must be true."""

    id: str
    """The requirement, a dot and a name: `LK3.dtlm`. A condition of validity begins with `valid.`."""
    text: str
    paragraph: str
    """Such as `ELKS 8.3.3.2`; for a figure of our own, its source if it has one."""
    origin: Origin
    comparison: Comparison = "is"
    limit: float | None = 1.0
    """None where it differs from run to run."""
    unit: str = ""
    tolerated: float = 0.0
    """The share of the runs that may miss it."""
    of_config: bool = False
    """Whether it only holds a figure of the config against a formula. That is a check, and no test."""

    @property
    def requirement(self) -> str:
        return self.id.partition(".")[0]

    def check(
        self, measured: SupportsFloat | None, at: float | None = None, note: str = "", limit: float | None = None
    ) -> "Check":
        """`measured` is None for what never happened, and that fails. `at` is the moment to look at."""
        limit = self.limit if limit is None else limit
        assert limit is not None, f"{self.id} needs a limit"
        limit, at = round(float(limit), _DECIMALS), None if at is None else round(float(at), 3)
        if measured is None or not math.isfinite(measured):
            return Check(self.id, False, None, limit, None, at, note)
        value = round(float(measured), _DECIMALS) + 0.0
        margin = round(limit - value if "<" in self.comparison else value - limit, _DECIMALS) + 0.0
        passed = _HOLDS[self.comparison](value, limit)
        return Check(self.id, passed, value, limit, None if self.comparison == "is" else margin, at, note)


def config_check(name: str, text: str, paragraph: str, unit: str) -> Criterion:
    """A figure of the config must be at least what a formula of the regulation gives."""
    return Criterion(name, text, paragraph, "regulation", ">=", None, unit, of_config=True)


@dataclass(frozen=True)
class Check:
    """A criterion, measured in one run. The margin is negative on the wrong side of the limit."""

    criterion: str
    passed: bool
    measured: float | None
    limit: float
    margin: float | None
    at: float | None
    note: str


@dataclass(frozen=True)
class Run:
    """What a judge is given."""

    trace: Trace
    params: Mapping[str, Any]
    """What the test was meant to be."""
    config: Config
    """The vehicle's size and category, and what its maker declares."""
    road: Road | None = None
    """None on a test track."""
    unassisted: Callable[[], Sequence[Truth]] | None = None
    """Drives the same again with the stack off. None on a test track."""


Judge = Callable[[Run], Iterable[Check]]
"""It may yield several checks of one criterion; the worst is kept. It may raise `NotRecordedError` at any point."""


@dataclass(frozen=True)
class Case:
    name: str
    """Unique in its procedure, and fit for a file name: `72kmh-0.5-left-solid`."""
    scenario: Keys
    """The keys of a scenario file."""
    params: Keys = field(default_factory=dict)
    """Numbers, flags and words for the judges, and for the axes of heat maps."""
    config: Keys = field(default_factory=dict)
    """Laid over the user's config."""
    quick: bool = False
    """Whether `--quick` drives it."""
    sensors: Literal["ideal", "camera", "camera only"] = "ideal"
    """Unless `--sensors` says otherwise. With `--sensors ideal`, a case for the camera only is left out."""
    linger: float | None = None
    """End the drive once the stack has held the vehicle still for this many seconds."""

    @property
    def switched_off(self) -> list[str]:
        return [name for name, (section, key) in _SWITCHES.items() if self.config.get(section, {}).get(key) is False]


@dataclass(frozen=True)
class RandomCases:
    """The cases of a procedure that draws them at random, each from a seed of its own."""

    draw: Callable[[Config, int], Iterable[Case]]

    def __call__(self, config: Config, first_seed: int = 0) -> Iterable[Case]:
        return self.draw(config, first_seed)


@dataclass(frozen=True)
class Exclusion:
    status: Literal["not_fitted", "not_applicable"]
    reason: str


@dataclass(frozen=True)
class Procedure:
    """A module of `assess.procedures` lists its procedures in `PROCEDURES`, and is found by that."""

    name: str
    title: str
    paragraph: str
    description: str
    """How it is driven, in a sentence or two."""
    criteria: tuple[Criterion, ...]
    """Every one that its judges may yield, those of validity included."""
    cases: Callable[[Config], Iterable[Case]]
    judges: tuple[Judge, ...]
    excluded: Callable[[Config], Exclusion | None] = lambda config: None
    """Why it cannot be driven with this config, if so."""
    plots: tuple[str, ...] = ("dtlm_left", "dtlm_right", "speed")
    """The number channels that the report draws. Flags and sides that are ever set are added."""
    axes: tuple[str, str] | None = None
    """Two of the cases' params, for heat maps."""
    probes: Mapping[str, Callable[["Cycle"], float]] = field(default_factory=dict)
    """Further columns to record in the simulator."""

    @property
    def requirements(self) -> set[str]:
        return {criterion.requirement for criterion in self.criteria if criterion.origin != "validity"}
