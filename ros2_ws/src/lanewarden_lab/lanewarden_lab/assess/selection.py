"""Which runs a command asks for."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden_lab.assess import own_road
from lanewarden_lab.assess.catalogue import REQUIREMENTS
from lanewarden_lab.assess.jobs import Job
from lanewarden_lab.assess.model import Case, Exclusion, Procedure
from lanewarden_lab.assess.own_road import OwnRoad
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.variation import cases_of, first_case, varied

SensorChoice = Literal["mixed", "camera", "ideal"]

_NARROWEST_VEHICLE = 1.0  # m
MODEL_CAR = Exclusion("not_applicable", "the regulations do not apply to a model car")


def is_model_car(config: Config) -> bool:
    return config.vehicle.width < _NARROWEST_VEHICLE


def exclusion(procedure: Procedure, config: Config) -> Exclusion | None:
    return MODEL_CAR if is_model_car(config) else procedure.excluded(config)


@dataclass(frozen=True)
class Selection:
    """Requirements by ID, and runs by a pattern of `procedure/case`. With neither, everything."""

    requirements: frozenset[str] = frozenset()
    patterns: tuple[str, ...] = ()

    @classmethod
    def parse(cls, words: Sequence[str]) -> "Selection":
        """Each word holds, between commas, IDs (`LK3`), their groups (`LK`), procedures, or runs."""
        requirements: set[str] = set()
        patterns = []
        names = [name for word in words for name in word.replace(",", " ").split()]
        if words and not names:
            raise InputError("--only needs a requirement, a procedure or a run")
        for name in names:
            procedure, _, case = name.lower().partition("/")
            if ids := [key for key in REQUIREMENTS if name.upper() in (key, key[:2])]:
                requirements.update(ids)
            elif any(fnmatchcase(known, procedure) for known in all_procedures()):
                patterns.append(f"{procedure}/{case or '*'}")
            else:
                known = {each.lower(): each for each in (*REQUIREMENTS, *all_procedures())}
                close = difflib.get_close_matches(procedure, known, 1)
                hint = f"did you mean {known[close[0]]}?" if close else f"known: {', '.join(known.values())}"
                raise InputError(f"--only: '{name}' is neither a requirement nor a procedure ({hint})")
        return cls(frozenset(requirements), tuple(patterns))

    @classmethod
    def on_a_road(cls, words: Sequence[str]) -> "Selection":
        """Of the procedures that can be driven on a user's road."""
        asked = cls.parse(words or own_road.DRIVEN)
        others = (each for name, each in all_procedures().items() if name not in own_road.DRIVEN)
        if any(asked.names(each.name) or asked.requirements & each.requirements for each in others):
            raise InputError(f"with --road, --only can name only {' and '.join(own_road.DRIVEN)}, or their runs")
        return asked

    @property
    def everything(self) -> bool:
        return not self.requirements and not self.patterns

    def names(self, procedure: str, case: str | None = None) -> bool:
        """Whether a pattern names this run, or with no `case`, any of the procedure's."""
        parts = (pattern.split("/", 1) for pattern in self.patterns)
        return any(
            fnmatchcase(procedure, first) and (case is None or fnmatchcase(case.lower(), second))
            for first, second in parts
        )

    def asks_for(self, requirement: str, procedure: str) -> bool:
        return self.everything or requirement in self.requirements or self.names(procedure)

    def jobs(
        self, config: Config, quick: bool, sensors: SensorChoice, road: OwnRoad | None = None, seed: int = 0
    ) -> list[Job]:
        """A run that is named in full is driven even if `quick` would leave it out."""
        jobs = []
        for procedure, case in self._cases(config, road, seed):
            named = f"{procedure}/{case.name}".lower() in self.patterns
            if named and sensors == "ideal" and case.sensors == "camera only":
                raise InputError(f"{procedure}/{case.name} needs the camera; leave out --sensors ideal")
            if (case.quick or named or not quick) and not (sensors == "ideal" and case.sensors == "camera only"):
                seen = sensors == "camera" or (sensors == "mixed" and case.sensors != "ideal")
                jobs.append(Job(procedure, case, "camera" if seen else "ideal"))
        return jobs

    def _cases(self, config: Config, road: OwnRoad | None, seed: int) -> Iterator[tuple[str, Case]]:
        unmatched = {pattern for pattern in self.patterns if not pattern.endswith("/*")}
        for name, procedure in all_procedures().items():
            whole = self.everything or bool(self.requirements & procedure.requirements)
            if exclusion(procedure, config):
                unmatched = {pattern for pattern in unmatched if not pattern.startswith(f"{name}/")}
            elif whole or self.names(name):
                cases = cases_of(procedure, config, seed) if road is None else road.cases(name, first_case(seed))
                for case in varied(name, cases, config, seed):
                    unmatched = {each for each in unmatched if not fnmatchcase(f"{name}/{case.name}".lower(), each)}
                    if whole or self.names(name, case.name):
                        yield name, case
        if unmatched:
            raise InputError(
                f"--only: there is no run '{min(unmatched)}' for this config and seed; results.json lists the runs"
            )
