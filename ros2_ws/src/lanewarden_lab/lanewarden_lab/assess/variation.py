"""What `--seed` draws for each run: the random cases, and for all cases the errors of the model and the noise."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import replace

from lanewarden.config import Config
from lanewarden.config.section import lay_over
from lanewarden_lab.assess.model import Case, Procedure, RandomCases
from lanewarden_lab.assess.procedures.drifts import vary
from lanewarden_lab.assess.procedures.imperfections import model_errors

CASES_PER_SEED = 1000
NOISE = (1.0, 1.5)  # times the sensors' own


def first_case(seed: int) -> int:
    return seed * CASES_PER_SEED


def cases_of(procedure: Procedure, config: Config, seed: int) -> Iterable[Case]:
    source = procedure.cases
    cases = list(source(config, first_case(seed)) if isinstance(source, RandomCases) else source(config))
    return [*cases, *_in_missing_light(procedure, cases)]


def _in_missing_light(procedure: Procedure, cases: list[Case]) -> Iterator[Case]:
    """A test of lane keeping, or one that the camera is tried in, gets a camera run by day and one by night."""
    seen = [case for case in cases if case.sensors != "ideal"]
    lights = {case.scenario.get("road", {}).get("light", "day") for case in seen}
    on_lanes = any(requirement.startswith("LK") for requirement in procedure.requirements)
    if cases and (seen or on_lanes) and "glare" not in lights:
        model = (seen or [case for case in cases if case.quick] or cases)[0]
        for light in sorted({"day", "night"} - lights):
            twin = vary(model, f"camera-{light}", scenario={"road": {"light": light}})
            yield replace(twin, sensors="camera only")


def varied(name: str, cases: Iterable[Case], config: Config, seed: int) -> Iterator[Case]:
    """What a case sets itself is kept. A run's draw depends on no other run, so it can be repeated alone."""
    for case in cases:
        rng = random.Random(f"{seed} {name}/{case.name}")
        drawn = {"ego": model_errors(config, rng), "sensors": {"noise": round(rng.uniform(*NOISE), 2)}}
        scenario = lay_over(drawn, case.scenario) | {"seed": rng.randrange(2**31)}
        yield replace(case, scenario=scenario)
