"""Where lane keeping must be active, and at which settings (ELKS 6.5.1, 6.6.1, 7.2.2.3 and 8.2.2.3)."""

from collections.abc import Iterator
from itertools import product

from lanewarden.config import Config
from lanewarden_lab.assess.judges import drift_validity as valid
from lanewarden_lab.assess.judges.lane_keep import acts, in_time
from lanewarden_lab.assess.judges.measures import LEAST_DTLM
from lanewarden_lab.assess.model import Case, Check, Criterion, Procedure, Run
from lanewarden_lab.assess.procedures.drifts import ALONE, SIDES, UNWATCHED, drift_case, needs_either, speeds, vary

REQUIRED_KMH = (65, 130)  # UN R79 5.1.6.1.5; ELKS 6.5.1

ACTIVE = Criterion("LK4.active", "Active from 65 to 130 km/h", "ELKS 6.5.1, 6.6.1; R79-05 5.1.6.1.5", "regulation")
SLOWING = Criterion("LK4.slowing", "Still active at 65 km/h after slowing from above 70", "ELKS 6.6.1", "regulation")
WIDE = Criterion("LK4.wide", "Active from 50 to 180 km/h", "", "ours")
WARNS = Criterion(
    "LK14.warning", "DTLM at the warning, at any setting", "ELKS 7.2.2.3", "regulation", ">=", LEAST_DTLM, "m"
)
KEEPS = Criterion(
    "LK14.dtlm", "Least DTLM, at any setting", "ELKS 8.2.2.3; R79-05 Annex 8 2.3.3", "regulation", ">=", LEAST_DTLM, "m"
)

_DRIVEN = (valid.SPEED, valid.TURNED, valid.UNBROKEN, valid.DRIFT_REACHED)


def _speed_cases(config: Config) -> Iterator[Case]:
    for kmh, (side, load) in product(speeds(config, 50, 65, 100, 130, 180), (("left", "empty"), ("right", "laden"))):
        yield vary(drift_case(config, kmh, 0.25, side, load=load, follow=4), quick=side == "right")
    case = drift_case(config, REQUIRED_KMH[0], 0.25, "left", at=9, follow=4)
    slowing = {"ego": {"speed_kmh": 75}, "driver": [{"at": 1, "speed_kmh": REQUIRED_KMH[0]}, *case.scenario["driver"]]}
    yield vary(case, "slowing", scenario=slowing, params={"slowing": True}, quick=True)


def _active(run: Run) -> Iterator[Check]:
    required = REQUIRED_KMH[0] <= run.params["speed_kmh"] <= REQUIRED_KMH[1]
    yield from acts(SLOWING if run.params.get("slowing") else ACTIVE if required else WIDE)(run)


def _timing_cases(config: Config) -> Iterator[Case]:
    for timing, side in product(("early", "normal", "late"), SIDES):
        case, setting = drift_case(config, 72, 0.25 if config.vehicle.heavy else 0.4, side), {"timing": timing}
        yield vary(case, timing, config=UNWATCHED | {"lane_keep": setting}, params=setting, quick=side == "left")


PROCEDURES = (
    Procedure(
        "speed-range",
        "Speed range",
        "ELKS 6.5.1, 6.6.1; R79-05 5.1.6.1.5",
        "A drift at each end of the speed range, empty and laden, and one after slowing from 75 to 65 km/h.",
        (*_DRIVEN, ACTIVE, SLOWING, WIDE),
        _speed_cases,
        (valid.driven_to_the_end, valid.drift_reached, _active),
        needs_either,
    ),
    Procedure(
        "timing",
        "Adjustable timing",
        "ELKS 7.2.2.3, 8.2.2.3; R79-05 Annex 8 2.3.3",
        f"A drift at each setting. All other drifts are driven at the latest. {ALONE}",
        (*_DRIVEN, WARNS, KEEPS),
        _timing_cases,
        (valid.driven_to_the_end, valid.drift_reached, in_time(WARNS, KEEPS)),
        needs_either,
    ),
)
