"""The lane keep test, its whole range, and ours (ELKS 8.3.3; UN R79 Annex 8 3.1.3)."""

from collections.abc import Callable, Iterator
from itertools import product

from lanewarden.config import Config
from lanewarden_lab.assess.judges import correction_signals as signals
from lanewarden_lab.assess.judges import drift_validity as valid
from lanewarden_lab.assess.judges import lane_keep as judges
from lanewarden_lab.assess.model import Case, Exclusion, Procedure
from lanewarden_lab.assess.procedures.drifts import (
    ALONE,
    FASTEST_DRIFT_HEAVY,
    KINDS,
    LOADS,
    SIDES,
    UNWATCHED,
    drift_case,
    needs_correction,
    speeds,
    vary,
)
from lanewarden_lab.assess.procedures.markings import marking_cases

TEST_SPEEDS_KMH = (72, 67)  # ELKS 8.3.3.1.3; UN R79 Annex 8 3.1.3.1.3
TEST_DRIFTS = (0.2, 0.5)  # m/s; ELKS 8.3.3.1.1
EXTENDED_DRIFTS, EXTENDED_DRIFTS_HEAVY = (0.2, 0.45, 0.7), (0.2, 0.3, FASTEST_DRIFT_HEAVY)  # m/s
BENDS = ((50, 250), (80, 250), (100, 400), (130, 655))  # km/h and radius: all but the first are at 2 m/s²

_WIDE_ARC = 1260  # m; a car that is softer than its driver thinks turns a little tighter
_DRIVEN = (valid.SPEED, valid.TURNED, valid.UNBROKEN)
_CORRECTION = (judges.CORRECTIONS, signals.AT_ONCE, signals.LASTS, *judges.COMFORT)
_JUDGES = (valid.driven_to_the_end, judges.no_bounce, signals.optical, judges.comfort)
_PLOTS = ("dtlm_left", "dtlm_right", "lateral_speed", "lateral_accel", "steering_wheel_deg")


def _for_light_vehicles(config: Config) -> Exclusion | None:
    if config.vehicle.heavy:
        return Exclusion("not_applicable", "for M1 and N1 only (ELKS 1; R79-05 5.1.6.1.6)")
    return needs_correction(config)


def _as_written(config: Config) -> Iterator[Case]:
    for kmh, drift, side, marking in product(TEST_SPEEDS_KMH, TEST_DRIFTS, SIDES, KINDS):
        quick = (kmh == 72) == (marking == "solid") and (kmh == 72 or (drift == 0.5) == (side == "left"))
        case = drift_case(config, kmh, drift, side, marking, radius=_WIDE_ARC if drift == TEST_DRIFTS[-1] else None)
        yield vary(case, config=UNWATCHED, quick=quick, camera=True)


def _range(config: Config) -> Iterator[Case]:
    grid = product((65, 72, 85, 100, 115, 130), (0.2, 0.3, 0.4, 0.5), SIDES, KINDS, LOADS)
    for index, (kmh, drift, side, marking, load) in enumerate(grid):
        if kmh <= 100 or drift <= 0.3:  # ELKS 6.6.2 (a)
            case = drift_case(config, kmh, drift, side, marking, load)
            yield vary(case, quick=index % 9 == 0, camera=index % 17 == 4)
    yield from marking_cases(config, 0.4, follow=6)


def _extended(config: Config) -> Iterator[Case]:
    drifts = EXTENDED_DRIFTS_HEAVY if config.vehicle.heavy else EXTENDED_DRIFTS
    for kmh, drift, side in product(speeds(config, 50, 70, 90, 110, 130), drifts, SIDES):
        case = drift_case(config, kmh, drift, side, "dashed", "laden" if side == "left" else "empty")
        yield vary(case, quick=drift == drifts[-1] and side == "left")
    for kmh, drift, side in product(speeds(config, 50, 90, 130), drifts[::2], SIDES):
        seen = kmh == 90 and drift == drifts[-1]
        yield vary(drift_case(config, kmh, drift, side, "none"), quick=seen and side == "right", camera=seen)


def _bends(config: Config) -> Iterator[Case]:
    drifts = EXTENDED_DRIFTS_HEAVY if config.vehicle.heavy else EXTENDED_DRIFTS
    for (kmh, radius), drift, side in product(BENDS, drifts, SIDES):
        if [kmh] != speeds(config, kmh):
            continue
        bend = radius if drift == drifts[1] else -radius
        outward = (side == "left") == (bend < 0)
        # A wheel that is let go centres itself, which adds to a drift towards the outside and ends any other.
        for let_go in (False, True) if outward else (False,):
            yield vary(
                drift_case(config, kmh, drift, side, keep_bend=not let_go),
                f"r{radius}-{'outward' if outward else 'inward'}{'-let-go' if let_go else ''}",
                scenario={"road": {"radius": bend}},
                params={"radius": bend, "let_go": let_go},
                quick=kmh == 80 and drift == drifts[1],
                camera=kmh == 80 and drift == drifts[1] and not let_go,
            )


def _beyond(name: str, title: str, description: str, cases: Callable[[Config], Iterator[Case]]) -> Procedure:
    return Procedure(
        name,
        title,
        "Ours",
        description,
        (*_DRIVEN, valid.DRIFT_REACHED, judges.EXTENDED_DTLM, *_CORRECTION),
        cases,
        (*_JUDGES, valid.drift_reached, judges.least_dtlm(judges.EXTENDED_DTLM)),
        needs_correction,
        _PLOTS,
        ("speed_kmh", "lateral_speed"),
    )


PROCEDURES = (
    Procedure(
        "lane-keep",
        "Lane keep test",
        "ELKS 8.3.3.1; R79-05 Annex 8 3.1.3.1",
        "At 72 and 67 km/h and the latest setting: a straight, an arc of 1,200 m or more to 0.2 or 0.5 m/s, then "
        f"hands off. {ALONE}",
        (*_DRIVEN, valid.DRIFT, valid.RADIUS, valid.HANDS_OFF, judges.DTLM, judges.OFF_THE_LINE, *_CORRECTION),
        _as_written,
        (
            *_JUDGES,
            valid.exact_drift,
            valid.wide_arc,
            valid.hands_off,
            judges.least_dtlm(judges.DTLM, judges.OFF_THE_LINE),
        ),
        _for_light_vehicles,
        _PLOTS,
    ),
    Procedure(
        "lane-keep-range",
        "Lane keep over the whole range",
        "ELKS 8.3.3.3, 8.2.1, 8.2.2.1; R79-05 Annex 8 3.1.3.3",
        "The same over speed, lateral velocity, marking and load, with the whole stack on.",
        (*_DRIVEN, valid.DRIFT_REACHED, valid.HANDS_OFF, judges.DTLM, judges.OFF_THE_LINE, *_CORRECTION),
        _range,
        (*_JUDGES, valid.drift_reached, valid.hands_off, judges.least_dtlm(judges.DTLM, judges.OFF_THE_LINE)),
        _for_light_vehicles,
        _PLOTS,
        ("speed_kmh", "lateral_speed"),
    ),
    _beyond(
        "lane-keep-extended",
        "Lane keep beyond the regulations' range",
        "From 50 km/h, up to 0.7 m/s (0.4 m/s for a heavy vehicle), and at a bare road edge.",
        _extended,
    ),
    _beyond(
        "lane-keep-bends",
        "Lane keep in bends",
        "Down to 250 m and up to 2 m/s². The driver holds the bend's torque, or lets the wheel go.",
        _bends,
    ),
)
