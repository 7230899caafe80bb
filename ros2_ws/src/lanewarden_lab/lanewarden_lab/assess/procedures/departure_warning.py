"""The lane departure warning test, and its whole range (ELKS 7.3.2)."""

from collections.abc import Iterator
from itertools import product

from lanewarden.config import Config
from lanewarden_lab.assess.judges import drift_validity as valid
from lanewarden_lab.assess.judges.lane_keep import EARLY_WARNING, MEANS, WARNING, means, warning_dtlm
from lanewarden_lab.assess.model import Case, Procedure
from lanewarden_lab.assess.procedures.drifts import (
    KINDS,
    LOADS,
    SIDES,
    UNCORRECTED,
    drift_case,
    needs_warning,
    speeds,
    vary,
)
from lanewarden_lab.assess.procedures.markings import marking_cases

TEST_SPEED_KMH = 70  # ELKS 7.3.2.1

_DRIVEN = (valid.CROSSED, valid.WARNING_SPEED, valid.UNBROKEN)


def warning_case(config: Config, kmh: int, drift: float, side: str, marking: str, load: str = "empty") -> Case:
    """With the correction off, and long enough to pass −0.3 m even if the drift slackens."""
    return vary(drift_case(config, kmh, drift, side, marking, load, follow=1 + 0.8 / drift), config=UNCORRECTED)


def _as_written(config: Config) -> Iterator[Case]:
    for drift, side, marking in product((0.2, 0.45), SIDES, KINDS):
        quick = (drift == 0.2) == (marking == "dashed")
        yield vary(warning_case(config, TEST_SPEED_KMH, drift, side, marking), quick=quick, camera=True)
    if config.lane_keep.correct:
        for side in SIDES:
            yield vary(drift_case(config, TEST_SPEED_KMH, 0.3, side, follow=3), "corrected", quick=True)


def _range(config: Config) -> Iterator[Case]:
    grid = product(speeds(config, 65, 80, 100, 115, 130), (0.1, 0.2, 0.3, 0.4, 0.5), SIDES, KINDS)
    for index, (kmh, drift, side, marking) in enumerate(grid):
        case = warning_case(config, kmh, drift, side, marking, LOADS[(index + index // 2 + index // 4) % 2])
        yield vary(case, quick=index % 11 == 0)
    for case in marking_cases(config, 0.4, follow=3):
        yield vary(case, config=UNCORRECTED)


def _fast(config: Config) -> Iterator[Case]:
    for kmh, drift, side in product(speeds(config, 65, 100, 130), (0.6, 0.8, 1.0), SIDES):
        yield vary(warning_case(config, kmh, drift, side, "dashed"), quick=drift == 1.0 and side == "left")


PROCEDURES = (
    Procedure(
        "departure-warning",
        "Lane departure warning test",
        "ELKS 7.3.2.1",
        "At 70 km/h and the latest setting, two rates of departure to each side. The correction is off, so that the "
        "vehicle crosses the marking, bar one run to each side.",
        (*_DRIVEN, valid.WARNING_DRIFT, WARNING, EARLY_WARNING, MEANS),
        _as_written,
        (valid.driven_to_the_warning, valid.gentle_drift, warning_dtlm(WARNING, EARLY_WARNING), means),
        needs_warning,
    ),
    Procedure(
        "departure-warning-range",
        "Lane departure warning over the whole range",
        "ELKS 7.3.2.3, 7.2.1, 7.2.2.1",
        "The same over speed, lateral velocity, marking and load. At 0.1 m/s the driver monitor is off, as the guard "
        "would end the drift before the line.",
        (*_DRIVEN, valid.DRIFT_REACHED, WARNING, EARLY_WARNING, MEANS),
        _range,
        (valid.driven_to_the_warning, valid.drift_reached, warning_dtlm(WARNING, EARLY_WARNING), means),
        needs_warning,
        axes=("speed_kmh", "lateral_speed"),
    ),
    Procedure(
        "departure-warning-fast",
        "Lane departure warning for fast drifts",
        "Ours",
        "The same for 0.6 to 1.0 m/s, with a tighter arc where one of 1,200 m would not fit in the lane.",
        (*_DRIVEN, valid.DRIFT_REACHED, EARLY_WARNING),
        _fast,
        (valid.driven_to_the_warning, valid.drift_reached, warning_dtlm(EARLY_WARNING)),
        needs_warning,
        axes=("speed_kmh", "lateral_speed"),
    ),
)
