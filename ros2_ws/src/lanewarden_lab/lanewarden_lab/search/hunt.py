"""Searches one family: at random first, then with CMA-ES from the worst of what it has found."""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from cmaes import CMA

from lanewarden_lab.assess.model import Keys
from lanewarden_lab.search.family import Choice, Family, Point
from lanewarden_lab.search.margin import Finding

BATCH = 10
RANDOM_BATCHES, GUIDED_BATCHES = 2, 5  # and then again, so that one deep hole does not hide the others
_SPREAD = 0.2


@dataclass(frozen=True)
class Trial:
    family: str
    point: Point
    scenario: Keys
    values: dict[str, float]
    finding: Finding

    @property
    def failed(self) -> bool:
        return self.finding.margin < 0


class Hunt:
    """The same seed and the same findings give the same points, which is what lets a search resume."""

    def __init__(self, family: Family, seed: int) -> None:
        self.family = family
        self.trials: list[Trial] = []
        self._rng = random.Random(f"{seed} {family.name}")
        self._size = max(2, len(family.parameters))  # CMA-ES needs two dimensions
        self._optimiser: CMA | None = None
        self._asked: list[Point] = []
        self._known_kinds: set[str] = set()
        self._starts: Counter[frozenset[tuple[str, float]]] = Counter()

    def ask(self) -> list[Keys]:
        batch = len(self.trials) // BATCH % (RANDOM_BATCHES + GUIDED_BATCHES)
        if batch < RANDOM_BATCHES:
            self._optimiser = None
            self._asked = [[self._rng.random() for _ in range(self._size)] for _ in range(BATCH)]
        else:
            optimiser = self._optimiser = self._optimiser or self._start_from(self.trials[-RANDOM_BATCHES * BATCH :])
            self._asked = [optimiser.ask().tolist() for _ in range(BATCH)]
        return [self.family.draw(point)[0] for point in self._asked]

    def tell(self, findings: Sequence[Finding]) -> None:
        asked = zip(self._asked, findings, strict=True)
        trials = [Trial(self.family.name, point, *self.family.draw(point), finding) for point, finding in asked]
        self.trials += trials
        if self._optimiser is not None:
            self._optimiser.tell([(np.array(trial.point), self._promise(trial)) for trial in trials])

    def _start_from(self, recent: Sequence[Trial]) -> CMA:
        self._known_kinds = {trial.finding.kind for trial in self.trials[: -len(recent)] if trial.failed}
        start = min(recent, key=lambda trial: (self._starts[self._choices(trial)], self._promise(trial)))
        self._starts[self._choices(start)] += 1
        bounds = np.array([(0.0, 1.0)] * self._size)
        return CMA(np.array(start.point), _SPREAD, bounds, seed=self._rng.randrange(2**31), population_size=BATCH)

    def _choices(self, trial: Trial) -> frozenset[tuple[str, float]]:
        """Each set of them gets its turn, or one that is tight by nature would draw every round to itself."""
        names = {each.name for each in self.family.parameters if isinstance(each, Choice)}
        return frozenset(item for item in trial.values.items() if item[0] in names)

    def _promise(self, trial: Trial) -> float:
        """The less the better. A kind of failure that earlier rounds found has nothing more to tell."""
        return 1.0 if trial.failed and trial.finding.kind in self._known_kinds else trial.finding.margin
