"""The lamp check, deactivation and the failure warning (ELKS 6.1, 6.2, 7.3.1 and 7.3.3)."""

from collections.abc import Iterator

from lanewarden.config import Config
from lanewarden_lab.assess.judges import lamps
from lanewarden_lab.assess.judges.lane_keep import acts
from lanewarden_lab.assess.model import Case, Keys, Procedure
from lanewarden_lab.assess.procedures.drifts import (
    UNCORRECTED,
    drift_case,
    needs_either,
    one_lane,
    vary,
)
from lanewarden_lab.sim.cycle import Cycle

_CAUSES = ("trailer", "towed", "off_road", "esc_off")
_CAUSE_AT = 3.0  # s
_ELECTRICAL, _OPTICAL, _MISALIGNED = 0.5, 2.0, 15.0  # s; the texts set no time for the last two
_FAILURES: dict[str, tuple[Keys, float]] = {
    "camera-lost": ({"camera": "lost"}, _ELECTRICAL),
    "vehicle-signals-lost": ({"vehicle": "lost"}, _ELECTRICAL),
    "camera-blinded": ({"camera": "black"}, _OPTICAL),
    "camera-frozen": ({"camera": "frozen"}, _OPTICAL),
    "camera-misaligned": ({"knock_deg": (0.0, 5.0)}, _MISALIGNED),
}


def _power_cycle(at: float) -> list[Keys]:
    return [{"at": at, "powertrain_on": False}, {"at": at + 2, "powertrain_on": True}]


def _press(seconds: float, at: float = 1.0) -> Keys:
    return {"at": at, "press": {"button": "lane_keep", "duration": seconds}}


def _lamp_check_cases(config: Config) -> Iterator[Case]:
    scenario = {"duration": 9, "road": one_lane(config), "ego": {"speed_kmh": 0}, "modes": _power_cycle(0)}
    yield Case("stationary", scenario, quick=True)


def _manual_cases(config: Config) -> Iterator[Case]:
    case = drift_case(config, 72, 0.25, "right", at=32, follow=4)
    driver = [_press(2.5, at=4), {"at": 12, "speed_kmh": 72}, *case.scenario["driver"]]
    scenario = case.scenario | {"ego": {"speed_kmh": 0}, "driver": driver, "modes": _power_cycle(9)}
    yield Case("hold-and-restart", scenario, case.params, case.config, quick=True)


def _single_press_cases(config: Config) -> Iterator[Case]:
    case = drift_case(config, 72, 0.25, "right", follow=4)
    pressed = {"driver": [_press(0.3), *case.scenario["driver"]]}
    yield vary(case, scenario=pressed, quick=True)
    if config.lane_keep.warn and config.lane_keep.correct:
        yield vary(case, "uncorrected", scenario=pressed, config=UNCORRECTED, quick=True)


def _automatic_cases(config: Config) -> Iterator[Case]:
    case = drift_case(config, 72, 0.25, "left", at=6, follow=4)
    for cause in _CAUSES:
        begins, params = {"at": _CAUSE_AT, cause: True}, {"cause": cause, "cause_at": _CAUSE_AT}
        for name, modes, expected in (
            ("lasting", [begins], {"acts": False}),
            ("gone", [begins, {"at": 6, cause: False}], {"cause_until": 6}),
        ):
            scenario = case.scenario | {"modes": modes}
            yield Case(f"{cause}-{name}", scenario, case.params | params | expected, case.config, quick=True)


def _failure_cases(config: Config) -> Iterator[Case]:
    for name, (fault, within) in _FAILURES.items():
        scenario = {
            "duration": _CAUSE_AT + within + 2,
            "road": one_lane(config),
            "ego": {"speed_kmh": 80},
            "faults": [{"at": _CAUSE_AT} | fault],
        }
        params, seen = {"cause": name, "cause_at": _CAUSE_AT, "within": within}, within > _ELECTRICAL
        yield Case(name, scenario, params, {}, name != "camera-frozen", "camera only" if seen else "ideal")


def _failure_named(cycle: Cycle) -> float:
    return bool(cycle.snapshot.warnings and cycle.snapshot.warnings.reason)


PROCEDURES = (
    Procedure(
        "lamp-check",
        "Visual warning signal verification test",
        "ELKS 7.3.1",
        "The powertrain is started with the vehicle stationary.",
        (lamps.POWER_CYCLE, lamps.STATIONARY, lamps.LAMP_CHECK, lamps.LAMP_OUT),
        _lamp_check_cases,
        (lamps.lamp_check,),
        needs_either,
        ("speed",),
    ),
    Procedure(
        "manual-deactivation",
        "Manual deactivation test",
        "ELKS 7.3.3.1; R79-05 5.1.6.1.8.1",
        "The driver holds the button, and switches the powertrain off and on. A drift then shows that it is back.",
        (lamps.SWITCHED_OFF, lamps.POWER_CYCLE, lamps.OFF_LAMP, lamps.REINSTATED),
        _manual_cases,
        (lamps.manual_deactivation, acts(lamps.REINSTATED)),
        needs_either,
    ),
    Procedure(
        "single-press",
        "Muting, and no deactivation by one action",
        "ELKS 6.2.1.2; R79-05 5.1.6.1.8.1.2",
        "One short press of the button, then a drift.",
        (lamps.ONE_PRESS, lamps.MUTED),
        _single_press_cases,
        (lamps.single_press, acts(lamps.ONE_PRESS)),
        needs_either,
    ),
    Procedure(
        "automatic-deactivation",
        "Automatic deactivation",
        "ELKS 6.2.2; R79-05 5.1.6.1.8.2",
        "A drift with a trailer, under tow, off road or with ESC off, and one just after that has ended.",
        (lamps.AUTO_LAMP, lamps.AUTO_OFF, lamps.AUTO_BACK),
        _automatic_cases,
        (
            lamps.lamp_delay(lamps.AUTO_LAMP, "deactivated"),
            lamps.lamp_goes_out,
            acts(lamps.AUTO_OFF, expected=False),
            acts(lamps.AUTO_BACK),
        ),
        needs_either,
    ),
    Procedure(
        "failure-warning",
        "Failure warning",
        "ELKS 6.1; R79-05 5.1.6.1.7",
        "A sensor fails at 80 km/h. The texts name no times: we allow 0.5 s for a lost signal, 2 s for a blinded or "
        "frozen camera, and 15 s for one that is turned by 5°.",
        (lamps.FAILURE_LAMP, lamps.STATUS),
        _failure_cases,
        (lamps.lamp_delay(lamps.FAILURE_LAMP, "failure"), lamps.readable_status),
        needs_either,
        ("speed",),
        probes={"failure_named": _failure_named},
    ),
)
