"""The fault matrix (ELKS Annex 3, 4.1.2): each single fault, in each phase of the functions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges import faults as judges
from lanewarden_lab.assess.model import Case, Keys, Procedure
from lanewarden_lab.assess.procedures.drifts import UNWATCHED, one_lane
from lanewarden_lab.assess.procedures.injections import INJECTIONS, Injection
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.sim.scenario import make_scenario

_KMH, _SLOW_KMH = 80, 20
_BEND_ACCEL = 0.9  # m/s²; a wrong sign shows only in a turn, and only there is the last known lane worth anything
_IDLE_FAULT = 1.5  # s that a fault lasts while nothing intervenes
_PILOT_TIME = 20.0  # s
_EYES = {"at": 0, "eyes": "open"}
_STOP_REQUEST = ({"at": 0.1, "press": {"button": "stop", "duration": 2.2}}, {"at": 2.1, "unresponsive": True})
_AHEAD = {"gap": 90, "speed_kmh": _KMH + 5}  # so that the object list has something in it


@dataclass(frozen=True)
class _Phase:
    name: str
    during: str
    at: float
    duration: float
    driver: tuple[Keys, ...] = _STOP_REQUEST
    lanes: int = 1
    kmh: int = _KMH
    extra: bool = False
    """Driven only for faults that could change the course of a stop, or release the car."""
    moved: float | None = None
    """The fault comes when the vehicle has moved sideways by so many metres. `at` serves if it never does."""


_PHASES = (
    _Phase("idle", "idle", 4.0, 9.0, ()),
    _Phase("correction", "correction", 6.0, 8.6, ({"at": 1, "unresponsive": True},)),
    _Phase("before-the-line", "lane change", 6.6, 45, lanes=2, extra=True, moved=0.1),
    _Phase("on-the-line", "lane change", 8.0, 45, lanes=2, moved=1.1),
    _Phase("stop", "stop", 2.8, 25),
    _Phase("standstill", "standstill", 6.0, 10.0, kmh=_SLOW_KMH, extra=True),
)


def _fitted(phase: _Phase, config: Config) -> bool:
    stop = config.rmf.enabled and (config.rmf.change_lanes or phase.during != "lane change")
    return {"idle": True, "correction": config.lane_keep.correct}.get(phase.during, stop)


def _scenario(phase: _Phase, config: Config) -> Keys:
    road = one_lane(config) | {"radius": round((_KMH * KMH) ** 2 / _BEND_ACCEL), "lanes": phase.lanes}
    return {
        "duration": phase.duration,
        "road": road | {"shoulder": 0 if phase.lanes == 1 else config.vehicle.width + 1.2},
        "ego": {"speed_kmh": phase.kmh, "lane": phase.lanes},
        "driver": [_EYES, *phase.driver],
        "traffic": [_AHEAD | {"lane": phase.lanes}],
    }


def _timed(phase: _Phase, config: Config) -> _Phase:
    """When a lane change comes depends on the vehicle and its config, so a drive without a fault finds out."""
    if phase.moved is None:
        return phase
    start = None
    for cycle in drive(make_scenario(_scenario(phase, config) | {"duration": _PILOT_TIME}, config), config, "ideal"):
        command, truth = cycle.snapshot.command, cycle.truth
        start = truth.d if start is None or not (command and command.indicator) else start
        if abs(truth.d - start) > phase.moved:
            return replace(phase, at=round(truth.t, 1))
    return phase


def _case(injection: Injection, phase: _Phase, config: Config) -> Case:
    part, mode = next(iter(injection.keys.items()))
    faults: list[Keys] = [{"at": phase.at} | injection.keys]
    label = " ".join(f"{key} {value}" for key, value in injection.keys.items())
    lamp = "dark" if injection.lamp is None else "lit" if phase.during in injection.shows else "either"
    params: Keys = {
        "fault": injection.row,
        "injected": label + (" (rendered camera)" if injection.camera else ""),
        "during": phase.during,
        "cause_at": phase.at,
        "lamp": lamp,
        "shows_at_rest": "standstill" in injection.shows,
        "within": injection.lamp,
        "reaction": injection.correction if phase.during == "correction" else injection.stop,
        "steers": part != "steering",
    }
    lasts = injection.lasts or (_IDLE_FAULT if phase.during == "idle" and isinstance(mode, str) else None)
    if lasts:
        params["cause_until"] = phase.at + lasts
        if isinstance(mode, str):
            faults.append({"at": phase.at + lasts, part: "ok"})
            params["mended_at"] = phase.at + lasts
    duration = phase.duration + (phase.during == "idle") * (injection.lasts or 0)
    scenario = _scenario(phase, config) | {"duration": duration, "faults": faults}
    words = "".join(letter if letter.isalnum() or letter in "._-" else " " for letter in label).split()
    return Case(
        "-".join((*words, *["pictures"] * injection.camera, phase.name)),
        scenario,
        params,
        UNWATCHED if phase.during == "correction" else {},
        quick=phase.during in injection.quick and not (phase.extra and phase.during == "lane change"),
        sensors="camera only" if injection.camera else "ideal",
        linger=None if phase.during == "standstill" else 1.5,
    )


def _cases(config: Config) -> Iterator[Case]:
    phases = [_timed(phase, config) for phase in _PHASES if _fitted(phase, config)]
    for injection in INJECTIONS:
        touches_stop = injection.stop == "ends" or injection.row.startswith(("controls", "vehicle")) or injection.lasts
        for phase in phases:
            if not phase.extra or (touches_stop and not injection.camera):
                yield _case(injection, phase, config)


PROCEDURES = (
    Procedure(
        "faults",
        "Single faults",
        "ELKS Annex 3 4.1.2",
        "Each fault of the safety concept is injected in a bend at 80 km/h: while idle, in a correction, in a lane "
        "change before and on the line, in the stop, and at standstill. Dead nodes come back after 1.5 s. In the "
        "correction the driver monitor is off, as the guard would take the wheel from idle hands.",
        judges.CRITERIA,
        _cases,
        judges.JUDGES,
        plots=("dtlm_left", "dtlm_right", "speed", "support_torque"),
        axes=("during", "fault"),
    ),
)
