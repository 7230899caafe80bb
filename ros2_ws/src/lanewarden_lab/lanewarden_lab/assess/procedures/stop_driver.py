"""What starts a stop, and what ends one (UN R79 5.1.6.3.1 and 5.1.6.3.5)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from lanewarden.config import Config
from lanewarden_lab.assess.judges import stop, stop_tests
from lanewarden_lab.assess.model import Case, Keys, Procedure
from lanewarden_lab.assess.procedures.drifts import vary
from lanewarden_lab.assess.procedures.stops import COLLAPSE_AT, PLOTS, needs_stop, stop_case

_MOMENTS = {"at-once": 2.6, "changing": 7.5, "braking": 17.0, "at-rest": 40.0}  # s; from 70 km/h, beside a shoulder
_BODIES: dict[str, Keys] = {
    "left": {"torque": 3.0, "accelerator": 0.9},
    "right": {"torque": -3.0},
    "brake": {"brake": 0.15},
}


def _start_cases(config: Config) -> Iterator[Case]:
    wait, at = config.driver.warn_after + config.driver.warning_time, COLLAPSE_AT
    collapse = {"at": at, "unresponsive": True}
    scripts: dict[str, tuple[str, float, list[Keys]]] = {
        "button-held": ("request", 5, [{"at": 1, "press": {"button": "stop", "duration": 2.5}}]),
        "button-brushed": ("none", 8, [{"at": t, "press": {"button": "stop", "duration": 0.5}} for t in (1, 2, 3)]),
    }
    if config.driver.enabled:
        scripts |= {
            "hands-off": ("collapse", wait + 6, [collapse]),
            "slumped": ("collapse", wait + 6, [{"at": at, "slump": {"torque": 0.4, "accelerator": 0.2}}]),
            "eyes-closed": ("eyes", wait + 6, [{"at": 0, "eyes": "open"}, collapse | {"eyes": "closed"}]),
            "warning-answered": ("none", 2 * wait + 6, [collapse, {"at": at + wait - 3, "unresponsive": False}]),
        }
    for name, (cause, duration, driver) in scripts.items():
        case = stop_case(config, name, 90, 1, driver=driver, duration=duration)
        params = {"speed_kmh": 90, "cause": cause} | ({} if cause == "none" else {"cause_at": at})
        yield replace(case, params=params, quick=True)


def _actions(config: Config) -> dict[str, Keys]:
    return {
        "wheel": {"steer": {"torque": config.driver.override_torque + 0.5, "duration": 0.5}},
        "brake": {"pedal": {"brake": 0.4, "duration": 0.5}},
    }


def _interrupted(config: Config, name: str, at: float, action: Keys, rule: str = "rmf") -> Case:
    case = stop_case(
        config, name, 70, 1, rule=rule, then=[{"at": at} | action], params={"acts_at": at}, duration=at + 4
    )
    return replace(case, linger=None)


def _override_cases(config: Config) -> Iterator[Case]:
    for (moment, at), (name, action) in product(_MOMENTS.items(), _actions(config).items()):
        yield vary(
            _interrupted(config, f"{name}-{moment}", at, action), quick=(name == "wheel") == (moment == "changing")
        )
    for (name, body), moment in product(_BODIES.items(), ("at-once", "changing")):
        case = _interrupted(config, f"body-{name}-{moment}", _MOMENTS[moment], {"slump": body})
        yield vary(case, params={"limp": True}, quick=moment == "at-once")


def _single_action_cases(config: Config) -> Iterator[Case]:
    for name, action in _actions(config).items():
        yield vary(_interrupted(config, name, _MOMENTS["changing"], action, "esf-c"), quick=True)


PROCEDURES = (
    Procedure(
        "stop-start",
        "What starts a stop",
        "RMF 5.1.6.3.1",
        "The driver lets go, slumps, closes the eyes, answers the warning, holds the stop button or only brushes it. "
        "The cabin camera is an ideal one.",
        stop.START,
        _start_cases,
        (stop.start,),
        needs_stop,
        ("speed", "driver_torque"),
    ),
    Procedure(
        "stop-override",
        "What ends a stop",
        "RMF 5.1.6.3.5",
        "The driver pushes the wheel or brakes, at four moments of a stop; or a body falls on the controls. The text "
        "names no time: we allow 1 s.",
        (stop.ACTED, stop.OVERRIDE, stop.LIMP_BODY),
        _override_cases,
        (stop.override,),
        needs_stop,
        ("speed", "d", "driver_torque", "brake"),
    ),
    Procedure(
        "esf-c-override",
        "Type (c): override",
        "ESF 5.1.6.2.3.2.1",
        "One push on the wheel, or on the brake, under the rule esf-c.",
        (stop.ACTED, stop_tests.SINGLE_ACTION),
        _single_action_cases,
        (stop_tests.single_action,),
        needs_stop,
        PLOTS,
    ),
)
