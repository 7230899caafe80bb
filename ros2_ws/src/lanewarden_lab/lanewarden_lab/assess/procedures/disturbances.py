"""Correction against a side force, side wind and split grip (UN R79 2.3.4.2 (a) and (b))."""

from collections.abc import Callable, Iterator
from itertools import product

from lanewarden.config import Config
from lanewarden_lab.assess.judges import disturbances as judges
from lanewarden_lab.assess.model import Case, Exclusion, Keys, Procedure
from lanewarden_lab.assess.procedures.drifts import SIDES, speeds

GUST_SPEED = 20  # m/s
LOW_GRIP = 0.2
BRAKE_PEDAL = 0.5  # 4.5 m/s² where the grip allows it
PULL = 0.7  # m/s², as a force on the whole mass

_ON, _OFF = 4.0, 27.0  # s at which it comes
_LENGTH, _AFTER = 2.0, 1.0  # s that it lasts, and that the movement is followed beyond


def _twice(name: str, kmh: int, side: str, hands: str, disturbance: Keys, *actions: Keys, quick: bool) -> Case:
    """Between the two, the driver switches the function off with its button."""
    driver: list[Keys] = [{"at": _OFF - 8, "press": {"button": "lane_keep", "duration": 2.5}}]
    for at in (_ON, _OFF):
        driver += [{"at": at} | action for action in actions]
        if hands == "off":
            driver += [{"at": at, "unresponsive": True}, {"at": at + _LENGTH + _AFTER, "unresponsive": False}]
    scenario = {
        "duration": _OFF + _LENGTH + _AFTER,
        "seed": kmh + (side == "left"),
        "road": {"lanes": 3},
        "ego": {"lane": 2, "speed_kmh": kmh},
        "driver": driver,
        "disturbances": [{"at": at, "duration": _LENGTH} | disturbance for at in (_ON, _OFF)],
    }
    params = {"speed_kmh": kmh, "side": side, "hands": hands, "on": _ON, "off": _OFF, "window": _LENGTH + _AFTER}
    return Case(f"{kmh}kmh-{name}-{side}-hands-{hands}", scenario, params, quick=quick)


def _side_forces(config: Config) -> Iterator[Case]:
    for kmh, side, hands in product(speeds(config, 120), SIDES, ("off", "on")):
        gust, pull = {"side": side, "speed": GUST_SPEED}, {"side": side, "force": PULL * config.vehicle.mass}
        yield _twice("gust", kmh, side, hands, {"gust": gust}, quick=side == "left")
        yield _twice("pull", kmh, side, hands, {"side_force": pull}, quick=False)


def _split_grip(config: Config) -> Iterator[Case]:
    braking = {"pedal": {"brake": BRAKE_PEDAL, "duration": _LENGTH}}
    for kmh, side, hands in product(speeds(config, 80, 120), SIDES, ("off", "on")):
        grip = {"grip": {side: LOW_GRIP}, "duration": _LENGTH + _AFTER}
        yield _twice("ice", kmh, side, hands, grip, braking, quick=kmh == 80 and side == "right")


def _procedure(name: str, title: str, text: str, key: str, cases: Callable[[Config], Iterator[Case]]) -> Procedure:
    def excluded(config: Config) -> Exclusion | None:
        return None if getattr(config.lane_keep, key) else Exclusion("not_fitted", f"lane_keep.{key} is false")

    return Procedure(
        name,
        title,
        "R79-05 2.3.4.2 (a), (b)",
        f"{text} for 2 s, with the hands off or steering against it. Then the same with the function switched off.",
        (judges.COMPARABLE, judges.COUNTERS, judges.SHARE),
        cases,
        (judges.countered,),
        excluded,
        ("d", "steering_wheel_deg", "speed"),
    )


PROCEDURES = (
    _procedure("side-force", "Gust and side force", "Wind of 20 m/s, or a pull,", "side_force", _side_forces),
    _procedure("split-grip", "Braking on split grip", "Half braking with ice on one side", "split_grip", _split_grip),
)
