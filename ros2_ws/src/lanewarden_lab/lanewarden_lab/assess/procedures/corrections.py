"""The warning indication test and the steering override test (ELKS 8.3.1 and 8.3.2; UN R79 Annex 8 3.1.1 and 3.1.2)."""

from collections.abc import Iterator
from itertools import product

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges import correction_signals as signals
from lanewarden_lab.assess.judges import override
from lanewarden_lab.assess.judges.measures import SIDE_SIGNS
from lanewarden_lab.assess.model import Case, Exclusion, Keys, Procedure
from lanewarden_lab.assess.procedures.drifts import LATEST, SIDES, UNWATCHED, needs_correction, one_lane, speeds, vary

_BEND_ACCEL = 0.4  # m/s²; with the hands off, enough for a correction that does not end
_PUSH_AT = 9.0  # s
_PUSH_RATE, _PUSH_TIME = 2.0, 5.5  # Nm/s and s: to 61 N at the rim
_IDLE = "The driver monitor is off, as the guard would take the wheel from idle hands."
_SERIES = {"close": (4, 24, 44, 80), "spread": (4, 90, 175)}  # s at which each drift begins


def _held_in_a_bend(config: Config, kmh: int, side: str, duration: float, *then: Keys) -> Case:
    """With the hands off, the vehicle keeps trying to leave its lane towards `side`."""
    radius = -SIDE_SIGNS[side] * round((kmh * KMH) ** 2 / _BEND_ACCEL)
    scenario = {
        "duration": duration,
        "seed": kmh,
        "road": one_lane(config) | {"radius": radius},
        "ego": {"speed_kmh": kmh},
        "driver": [{"at": 1, "unresponsive": True}, *then],
    }
    return Case(f"{kmh}kmh-{side}", scenario, {"speed_kmh": kmh, "side": side}, LATEST | UNWATCHED)


def _long_cases(config: Config) -> Iterator[Case]:
    back = signals.long_correction(config) + 7
    for kmh, side in product(speeds(config, 65, 100, 130), SIDES):
        case = _held_in_a_bend(config, kmh, side, back + 5, {"at": back, "unresponsive": False})
        yield vary(case, quick=kmh == 100, camera=kmh == 65 and side == "left")


def _repeated_cases(config: Config) -> Iterator[Case]:
    for kmh, (name, times) in product(speeds(config, 72, 130), _SERIES.items()):
        drifts = [
            {"at": at, "drift": {"side": SIDES[index % 2], "lateral_speed": 0.3, "hands_off": 7.5}}
            for index, at in enumerate(times)
        ]
        scenario = {"duration": times[-1] + 10 * len(times), "road": one_lane(config), "ego": {"speed_kmh": kmh}}
        quick = kmh == 72 and name == "close"
        yield Case(f"{kmh}kmh-{name}", scenario | {"driver": drifts}, {"speed_kmh": kmh}, LATEST | UNWATCHED, quick)


def _override_cases(config: Config) -> Iterator[Case]:
    for kmh, side, against in product(speeds(config, 65, 100, 130), SIDES, (True, False)):
        torque = SIDE_SIGNS[side] * (1 if against else -1) * _PUSH_RATE * _PUSH_TIME
        push = {"at": _PUSH_AT, "steer": {"torque": torque, "ramp": _PUSH_TIME, "duration": _PUSH_TIME}}
        case = _held_in_a_bend(config, kmh, side, _PUSH_AT + _PUSH_TIME, push)
        yield vary(case, "against" if against else "with", params={"against": against}, quick=kmh == 65 and against)


def _needs_haptic_option(config: Config) -> Exclusion | None:
    if config.vehicle.category not in ("M2", "M3"):
        return Exclusion("not_applicable", "for M2 and M3 only")
    if not config.lane_keep.haptic_replaces_sound:
        return Exclusion("not_fitted", "lane_keep.haptic_replaces_sound is false")
    return needs_correction(config)


PROCEDURES = (
    Procedure(
        "long-correction",
        "Warning indication test: a long correction",
        "ELKS 8.3.1.1; R79-W Annex 8 3.1.1.1",
        "Hands off in a gentle bend, so that the correction goes on until the driver steers again. " + _IDLE,
        (signals.IS_LONG, signals.AT_ONCE, signals.LASTS, signals.SOUND_FROM),
        _long_cases,
        (signals.sound_of_long, signals.optical),
        needs_correction,
    ),
    Procedure(
        "repeated-corrections",
        "Warning indication test: repeated corrections",
        "ELKS 8.3.1.1; R79-W Annex 8 3.1.1.1",
        "Four drifts in quick succession, or three that fill the 180 s. The driver steers only between corrections. "
        + _IDLE,
        (signals.THREE, signals.SOUND_ENDED, signals.AT_ONCE, signals.LASTS, signals.SOUNDS, signals.GROWTH),
        _repeated_cases,
        (signals.sound_of_repeated, signals.optical),
        needs_correction,
    ),
    Procedure(
        "haptic-option",
        "Haptic warning in place of the sound",
        "R79-W 5.1.6.1.2.3",
        "A long correction. The warning indication tests also read the haptic signal in place of the sound. " + _IDLE,
        (signals.IS_LONG, signals.HAPTIC),
        lambda config: [case for case in _long_cases(config) if case.quick],
        (signals.haptic_option,),
        _needs_haptic_option,
    ),
    Procedure(
        "override",
        "Steering override test",
        "ELKS 8.3.2.1; R79-05 Annex 8 3.1.2",
        "During a correction that holds the vehicle in a gentle bend, the driver pushes harder by 2 Nm a second, up "
        "to 61 N at a rim of 0.18 m radius. " + _IDLE,
        (override.PUSHED, override.FORCE, override.TORQUE, override.FADE, override.ANGLE),
        _override_cases,
        (override.effort, override.fade),
        needs_correction,
        ("driver_torque", "support_torque", "steering_wheel_deg"),
    ),
)
