"""A search from start to finish."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lanewarden.errors import InputError
from lanewarden_lab.assess.model import Keys
from lanewarden_lab.search.family import Family
from lanewarden_lab.search.hunt import BATCH, Hunt, Trial
from lanewarden_lab.search.margin import Finding
from lanewarden_lab.search.shrinking import shrink
from lanewarden_lab.search.trials import NO_SCENARIO, Proving


@dataclass(frozen=True)
class Kind:
    """The failures of one kind, the worst first, and as many of them as were shrunk."""

    name: str
    trials: list[Trial]
    shrunk: list[tuple[Keys, Finding]]


def hunt(
    families: Sequence[Family], proving: Proving, seed: int, runs: float, seconds: float, say: Callable[[str], None]
) -> list[Trial]:
    """All families advance together, until either limit is reached."""
    hunts, started = [Hunt(family, seed) for family in families], time.monotonic()
    trials: list[Trial] = []
    while not trials or (len(trials) < runs and time.monotonic() - started < seconds):
        findings = proving.drive([scenario for each in hunts for scenario in each.ask()])
        for number, each in enumerate(hunts):
            each.tell(findings[number * BATCH : (number + 1) * BATCH])
            _check_valid(each)
        known = {trial.finding.kind for trial in trials if trial.failed}
        trials = [trial for each in hunts for trial in each.trials]
        kinds = Counter(trial.finding.kind for trial in trials if trial.failed)
        for kind in sorted(kinds.keys() - known):
            say(f"Found: {kind}")
        say(f"{len(trials)} runs in {time.monotonic() - started:.0f} s; failures: {kinds.total()}; kinds: {len(kinds)}")
    return trials


def _check_valid(hunt: Hunt) -> None:
    kinds = [trial.finding.kind for trial in hunt.trials]
    if all(kind.startswith(NO_SCENARIO) for kind in kinds):
        raise InputError(f"{hunt.family.path}: {kinds[0].removeprefix(NO_SCENARIO)}")


def group_and_shrink(trials: Sequence[Trial], proving: Proving, each: int, say: Callable[[str], None]) -> list[Kind]:
    groups: dict[str, list[Trial]] = defaultdict(list)
    for trial in sorted((trial for trial in trials if trial.failed), key=lambda trial: trial.finding.margin):
        groups[trial.finding.kind].append(trial)
    kinds = []
    for name, group in groups.items():
        if each:
            say(f"Shrinking: {name}")
        kinds.append(Kind(name, group, [shrink(trial.scenario, trial.finding, proving) for trial in group[:each]]))
    return kinds
