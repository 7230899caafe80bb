"""The lane keep and override tests for a correction that brakes single wheels (UN R79 2.3.4.2 and 5.1.6.1.3)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lanewarden.config import Config
from lanewarden_lab.assess.model import Case, Check, Criterion, Judge, Procedure, Run
from lanewarden_lab.assess.procedures import corrections, lane_keep
from lanewarden_lab.assess.procedures.drifts import ALONE, UNWATCHED, vary

BY_BRAKES = Criterion("LK16.brakes", "It brakes single wheels, and does not steer", "R79-05 2.3.4.2", "regulation")

_BRAKES = UNWATCHED | {"lane_keep": {"actuator": "brakes"}}


def _by_brakes(run: Run) -> Iterator[Check]:
    trace = run.trace
    yield BY_BRAKES.check(np.abs(trace["yaw_moment"]).max() > 0 and not trace["support_torque"].any())


def _renamed(criterion: str) -> str:
    return criterion if criterion.startswith("valid.") else "LK16." + criterion.replace(".", "_").lower()


def _under_lk16(judge: Judge) -> Judge:
    return lambda run: (replace(check, criterion=_renamed(check.criterion)) for check in judge(run))


def _with_brakes(procedure: Procedure, every: int) -> Procedure:
    """The same test, on every so many of its cases."""

    def cases(config: Config) -> Iterator[Case]:
        for index, case in enumerate(list(procedure.cases(config))[::every]):
            yield replace(vary(case, config=_BRAKES, quick=index % 8 == 3), sensors="ideal")

    return replace(
        procedure,
        name=f"{procedure.name}-by-brakes",
        title=f"{procedure.title}, by braking",
        description=f"The test “{procedure.title}”, with a correction that brakes single wheels. {ALONE}",
        criteria=(BY_BRAKES, *(replace(each, id=_renamed(each.id)) for each in procedure.criteria)),
        cases=cases,
        judges=(_by_brakes, *map(_under_lk16, procedure.judges)),
        plots=(*procedure.plots, "yaw_moment"),
    )


_TESTS = {procedure.name: procedure for procedure in (*lane_keep.PROCEDURES, *corrections.PROCEDURES)}
PROCEDURES = tuple(
    _with_brakes(_TESTS[name], every) for name, every in (("lane-keep", 1), ("lane-keep-range", 7), ("override", 1))
)
