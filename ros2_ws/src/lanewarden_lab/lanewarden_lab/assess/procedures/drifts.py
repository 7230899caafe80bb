"""The test drift as a case, and the conditions that the lane keeping tests share."""

import math

from lanewarden.config import Config
from lanewarden.config.section import lay_over
from lanewarden.units import KMH, clamp
from lanewarden_lab.assess.judges.measures import SIDE_SIGNS
from lanewarden_lab.assess.model import Case, Exclusion, Keys

SIDES = tuple(SIDE_SIGNS)
KINDS = ("solid", "dashed")
LOADS = ("empty", "laden")
DRIFT_AT = 3.5  # s
CLEAR_WIDTH, CLEAR_WIDTH_HEAVY = 3.5, 3.75  # m between the markings; ELKS 7.2.1 and 8.2.1 ask for 3.5 m or more
TOP_SPEED_HEAVY_KMH = 100  # that of a coach's speed limiter
FASTEST_DRIFT_HEAVY = 0.4  # m/s

UNWATCHED: Keys = {"driver": {"enabled": False}}
"""After 6 s of idle hands, the driver monitor would call on the guard, which takes the wheel from what is tested."""
ALONE = "The driver monitor is off, so that the guard cannot make up for the correction."
LATEST: Keys = {"lane_keep": {"timing": "late"}}
"""ELKS 7.2.2.3 and 8.2.2.3."""
UNCORRECTED: Keys = {"lane_keep": {"correct": False}}

_LINE_WIDTH = 0.15  # m
_LONG_VEHICLE_AIM = 1.11  # the test driver's arc falls short by this much in one
_FAST_AIM = 1.04  # and by this much in a fast drift
_SLOW, _FAST = 0.15, 0.55  # m/s; the guard would end a slow drift before it reaches the line
_ROOM_FOR_THE_ARC = 1.7  # m; with less, the correction comes before a 1,200 m arc has led to 0.5 m/s


def needs_warning(config: Config) -> Exclusion | None:
    return None if config.lane_keep.warn else Exclusion("not_fitted", "lane_keep.warn is false")


def needs_correction(config: Config) -> Exclusion | None:
    return None if config.lane_keep.correct else Exclusion("not_fitted", "lane_keep.correct is false")


def needs_either(config: Config) -> Exclusion | None:
    fitted = config.lane_keep.warn or config.lane_keep.correct
    return None if fitted else Exclusion("not_fitted", "lane_keep.warn and lane_keep.correct are false")


def speeds(config: Config, *kmh: int) -> list[int]:
    """Those that the vehicle reaches, and its top speed in place of the rest (ELKS 6.5.1)."""
    return sorted({min(each, TOP_SPEED_HEAVY_KMH) if config.vehicle.heavy else each for each in kmh})


def _clear_width(config: Config) -> float:
    return CLEAR_WIDTH_HEAVY if config.vehicle.heavy else max(CLEAR_WIDTH, config.vehicle.width + _ROOM_FOR_THE_ARC)


def one_lane(config: Config, kind: str = "solid", line_width: float = _LINE_WIDTH, **paint: object) -> Keys:
    """One lane of the least width, so that the marking under test is on both sides."""
    width = _clear_width(config) + line_width * {"double": 3, "none": 0}.get(kind, 1)
    markings = {"nearside": kind, "offside": kind} | paint
    road = {"lanes": 1, "lane_width": round(width, 3), "line_width": line_width, "markings": markings}
    return road | ({"shoulder": 0} if kind == "none" else {})


def drift_case(
    config: Config,
    kmh: float,
    drift: float,
    side: str,
    marking: str = "solid",
    load: str = "empty",
    *,
    at: float = DRIFT_AT,
    follow: float = 6.0,
    **action: object,
) -> Case:
    """A straight, an arc, and hands off. The run goes on for `follow` seconds after an intervention is due."""
    room = (_clear_width(config) - config.vehicle.width) / 2
    # A fast drift starts from the far side of the lane, or the correction would come before the arc has ended.
    # A heavy vehicle has no room for that.
    offset = -SIDE_SIGNS[side] * round(clamp(drift - 0.3, 0.0, 0.15) * (not config.vehicle.heavy), 2)
    arc_time = min(drift * 1200 / (kmh * KMH) ** 2, 3.0)
    aim = round(drift * (_LONG_VEHICLE_AIM if config.vehicle.heavy else 1) * (_FAST_AIM if drift > _FAST else 1), 3)
    scenario = {
        "duration": math.ceil(at + arc_time + max(room - 0.2, 0.1) / drift + follow),
        "seed": round(kmh + 1000 * drift) + (side == "left"),
        "road": one_lane(config, marking),
        "ego": {"speed_kmh": kmh, "load": load, "offset": offset},
        "driver": [{"at": at, "drift": {"side": side, "lateral_speed": aim} | action}],
    }
    params = {"speed_kmh": kmh, "lateral_speed": drift, "side": side, "marking": marking, "load": load, "from": at - 1}
    keys = LATEST | (UNWATCHED if drift < _SLOW else {})
    return Case(f"{kmh:g}kmh-{drift:g}-{side}-{marking}-{load}", scenario, params, keys)


def vary(case: Case, name: str = "", *, quick: bool = False, camera: bool = False, **keys: Keys) -> Case:
    """A case with a longer name, and with `scenario`, `params` or `config` keys laid over its own."""
    scenario, params, config = (
        lay_over(getattr(case, part), keys.get(part, {})) for part in ("scenario", "params", "config")
    )
    name = f"{case.name}-{name}" if name else case.name
    return Case(name, scenario, params, config, quick, "camera" if camera else case.sensors, case.linger)
