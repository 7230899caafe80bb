"""Emergency steering against side collisions and obstacles (UN R79 2.3.4.3 (a) and (b), 5.1.6.2)."""

import math
from collections.abc import Callable, Iterator
from itertools import product

from lanewarden.config import Config
from lanewarden.units import KMH
from lanewarden_lab.assess.judges import emergency as judges
from lanewarden_lab.assess.judges.measures import SIDE_SIGNS
from lanewarden_lab.assess.model import Case, Exclusion, Keys, Procedure
from lanewarden_lab.assess.procedures.drifts import (
    DRIFT_AT,
    FASTEST_DRIFT_HEAVY,
    SIDES,
    UNCORRECTED,
    UNWATCHED,
    speeds,
    vary,
)
from lanewarden_lab.sim.spec.traffic import SIZES

LANE_WIDTH = 3.65  # m between the middles of the lines
SPARE_WIDTH = 1.85  # m that the lane is wider than the vehicle, at least; with less, hardly a collision can be evaded
TARGET_FROM_LINE = {"car": 1.5, "motorcycle": 1.0}  # m from the middle of the line to that of the other vehicle
OVERTAKING_KMH = 10

_OVERLAP = 0.45  # m at the moment for which a meeting is timed
_SLOW_DRIFT = 0.25  # m/s; the guard would end such a drift before the other vehicle comes
_SETTLING = 5.0  # s that a run goes on after it
_UNMARKED: Keys = {"road": {"markings": {"between": "none"}}}
_PLOTS = ("d", "dtlm_left", "dtlm_right", "lateral_accel", "driver_torque")


def _lane_width(config: Config) -> float:
    return max(LANE_WIDTH, round(config.vehicle.width + SPARE_WIDTH, 3))


def _case(config: Config, name: str, kmh: int, duration: float, params: Keys, **keys: object) -> Case:
    """In the middle one of three lanes."""
    scenario = {
        "duration": math.ceil(duration),
        "seed": sum(map(ord, name)) + kmh,
        "road": {"lanes": 3, "lane_width": _lane_width(config)},
        "ego": {"lane": 2, "speed_kmh": kmh},
    }
    usual_lane = {"road": {"lane_width": _lane_width(config)}}  # where a line is missing, the stack goes by this
    return Case(f"{kmh}kmh-{name}", scenario | keys, {"speed_kmh": kmh} | params, usual_lane)


def meeting(config: Config, kmh: int, lateral: float, side: str, kind: str, other_kmh: int, intended: bool) -> Case:
    """We drift or change lane, timed to hit a vehicle that overtakes, keeps pace, or comes towards us (below 0)."""
    sign, half_lane, width = SIDE_SIGNS[side], _lane_width(config) / 2, SIZES[kind][1]
    way = half_lane + TARGET_FROM_LINE[kind] - (width + config.vehicle.width) / 2 + _OVERLAP
    arc = lateral / (kmh * KMH) ** 2 * 1200
    lined_up = min(0.3, max(0.0, lateral * arc / 2 - 0.15))
    impact = DRIFT_AT + (way / lateral + 2.2 if intended else (way + lined_up) / lateral + max(arc, 1.2) / 2 + 0.2)
    closing = (other_kmh - kmh) * KMH
    gap = -closing * impact + (config.vehicle.length / 2 if closing > 0 else 0.0)  # it meets our front, or our middle
    other = {"kind": kind, "lane": 2 + sign, "gap": round(gap, 1), "speed_kmh": abs(other_kmh), "reacts": False}
    other["offset"] = -sign * (half_lane - TARGET_FROM_LINE[kind])
    action = {"at": DRIFT_AT, "change_lane" if intended else "drift": {"side": side, "lateral_speed": lateral}}
    params = {"lateral_speed": lateral, "side": side, "other": kind, "other_kmh": other_kmh}
    name = f"{lateral:g}-{side}-{kind}" + ("-level" if other_kmh == kmh else "")
    case = _case(config, name, kmh, impact + _SETTLING, params, driver=[action], traffic=[other])
    case = case if intended or lateral > _SLOW_DRIFT else vary(case, config=UNWATCHED)
    if other_kmh > 0:
        return case
    road = {"lanes": 1, "two_way": True, "traffic_side": SIDES[side == "left"], "markings": {"offside": "dashed"}}
    return vary(case, scenario={"road": road, "ego": {"lane": 1}, "traffic": [other | {"lane": 2}]})


def _grid(config: Config, kmhs: tuple[int, ...], laterals: tuple[float, ...]) -> Iterator[tuple[int, float, str, str]]:
    """Each speed with each lateral speed and target. The sides take turns."""
    grid = product(enumerate(speeds(config, *kmhs)), enumerate(laterals), enumerate(TARGET_FROM_LINE))
    for (row, kmh), (column, lateral), (layer, kind) in grid:
        yield kmh, lateral, SIDES[(row + column + layer) % 2], kind


def _drifts(config: Config, *lateral: float) -> tuple[float, ...]:
    """A heavy vehicle's lane has no room for the arc that leads to a fast drift."""
    return tuple(each for each in lateral if not config.vehicle.heavy or each <= FASTEST_DRIFT_HEAVY)


def _oncoming(config: Config) -> Iterator[Case]:
    grid = _grid(config, (50, 60, 70, 80, 90, 100), _drifts(config, 0.3, 0.4, 0.5, 0.6))
    for index, (kmh, lateral, side, kind) in enumerate(grid):
        case = meeting(config, kmh, lateral, side, kind, -kmh, intended=False)
        if index % 3:
            yield vary(case, "alone", config=UNCORRECTED, quick=index % 15 == 1, camera=index == 20)
        else:
            yield vary(case, params={"or_correction": True})
        if index % 8 == 4:
            yield vary(case, "unmarked", scenario={"road": {"markings": {"offside": "none"}}})


def _overtaken(config: Config) -> Iterator[Case]:
    grid = _grid(config, (50, 70, 90, 110, 130), _drifts(config, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7))
    for index, (kmh, lateral, side, kind) in enumerate(grid):
        case = meeting(config, kmh, lateral, side, kind, kmh + OVERTAKING_KMH, intended=False)
        yield vary(case, quick=index % 16 == 11, camera=index == 31)
        if index % 7 == 2:
            yield vary(case, "unmarked", scenario=_UNMARKED, quick=index == 16)


def _lane_changes(config: Config) -> Iterator[Case]:
    for index, (kmh, lateral, side, kind) in enumerate(_grid(config, (50, 60, 70, 80, 90), (0.4, 0.5, 0.6, 0.7, 0.8))):
        case = meeting(config, kmh, lateral, side, kind, kmh + OVERTAKING_KMH, intended=True)
        yield vary(case, quick=index % 16 == 1, camera=index == 24)
        if index % 5 == 3:
            yield meeting(config, kmh, lateral, side, kind, kmh, intended=True)


def _room(config: Config) -> float:
    """What is left of the way to the marking once an obstacle is cleared by 0.3 m, with 0.25 m to spare."""
    return (_lane_width(config) - 0.15 - config.vehicle.width) / 2 - 0.55


def _crowded(config: Config) -> Iterator[Case]:
    for index, (kmh, lateral, side, kind) in enumerate(_grid(config, (50, 90, 130), (0.3, 0.6, 1.0))):
        sign = SIDE_SIGNS[side]
        way = _lane_width(config) - (SIZES[kind][1] + config.vehicle.width) / 2 + _room(config) / 2
        drift = {"side": SIDES[side == "left"], "lateral_speed": lateral, "distance": round(way, 2)}
        other = {"kind": kind, "lane": 2 + sign, "gap": 0, "pace": "ego", "actions": [{"at": 2, "drift": drift}]}
        params = {"lateral_speed": lateral, "side": side, "other": kind}
        case = _case(config, f"{lateral:g}-{side}-{kind}", kmh, 5 + 1.6 * way / lateral, params, traffic=[other])
        yield vary(case, quick=index % 9 == 4)
        if index % 4 == 1:
            yield vary(case, "unmarked", scenario=_UNMARKED, quick=index == 9)


def obstacle(config: Config, kmh: int, overlap: float, side: str, *others: Keys, kind: str = "obstacle") -> Case:
    """It reaches `overlap` into our path from `side`. The driver holds the wheel, and does not brake."""
    offset = SIDE_SIGNS[side] * ((SIZES[kind][1] + config.vehicle.width) / 2 - overlap)
    standing = {"kind": kind, "lane": 2, "offset": round(offset, 3), "gap": round(5 * kmh * KMH), "speed_kmh": 0}
    keys: Keys = {"driver": [{"at": 0, "pedal": {"duration": 20}}], "traffic": [standing, *others]}
    keys["sensors"] = {"noise": 1.0}
    return _case(config, f"{overlap:.2f}-{side}-{kind}", kmh, 11, {"overlap": round(overlap, 2), "side": side}, **keys)


def _obstacles(config: Config) -> Iterator[Case]:
    grid = product(speeds(config, 40, 70, 100, 130), (0.5, 1.0), SIDES)
    for index, (kmh, share, side) in enumerate(grid):
        case = obstacle(config, kmh, share * _room(config), side, kind="car" if index % 3 else "obstacle")
        yield vary(case, quick=index % 7 == 2, camera=index == 6)
        if share < 1:
            yield vary(case, "unmarked", scenario=_UNMARKED, quick=index == 4)


def _blocked(config: Config) -> Iterator[Case]:
    for kmh, side in product(speeds(config, 50, 100), SIDES):
        sign, short = SIDE_SIGNS[side], {"duration": 6}
        close = {"lane": 2, "gap": 0, "pace": "ego", "offset": -sign * (config.vehicle.width / 2 + 1.5)}
        wide, quick = obstacle(config, kmh, 1.0, side, kind="car"), kmh == 100 and side == "right"
        narrow = obstacle(config, kmh, _room(config), side, close)
        yield vary(wide, scenario=short, config=UNWATCHED, quick=quick)
        yield vary(wide, "unmarked", scenario=short | _UNMARKED, config=UNWATCHED)
        yield vary(narrow, "side-taken", scenario=short, config=UNWATCHED, quick=quick)


def _overrides(config: Config) -> Iterator[Case]:
    for kmh, side, against in product(speeds(config, 50, 130), SIDES, (True, False)):
        push = {"at": 3.6, "steer": {"torque": SIDE_SIGNS[side] * (11 if against else -11), "ramp": 2, "duration": 2}}
        driver = [{"at": 1, "unresponsive": True}, push]
        case = obstacle(config, kmh, _room(config), side)
        keys = {"driver": driver, "duration": 5.6}
        yield vary(case, "against" if against else "with", scenario=keys, quick=against and side == "left")


def needs_vehicles(config: Config) -> Exclusion | None:
    return None if config.esf.vehicles else Exclusion("not_fitted", "esf.vehicles is false")


def _needs_obstacles(config: Config) -> Exclusion | None:
    return None if config.esf.obstacles else Exclusion("not_fitted", "esf.obstacles is false")


def _avoidance(name: str, title: str, item: str, text: str, cases: Callable[[Config], Iterator[Case]]) -> Procedure:
    round_it = item == "(b)"
    aims = (
        (judges.STEERS_ROUND, judges.CLEAR_OF_OBSTACLE) if round_it else (judges.STEERS_AWAY, judges.CLEAR_OF_VEHICLE)
    )
    return Procedure(
        name,
        title,
        f"ESF 2.3.4.3 {item}, 5.1.6.2.3.1",
        text,
        (judges.COLLISION_COURSE, *aims, *judges.LIMITS, judges.WARNED),
        cases,
        (judges.collision_course, judges.avoids(*aims), judges.within_limits, judges.warned_in_time),
        _needs_obstacles if round_it else needs_vehicles,
        _PLOTS,
        ("speed_kmh", "overlap" if round_it else "lateral_speed"),
    )


PROCEDURES = (
    _avoidance(
        "esf-oncoming",
        "Drift towards an oncoming vehicle",
        "(a)(ii)",
        "Both at 50 to 100 km/h. A drift of 0.3 to 0.6 m/s (0.4 m/s for a heavy vehicle), hands off, is timed to meet "
        "a car or a motorcycle. In two runs of three, lane departure correction is off.",
        _oncoming,
    ),
    _avoidance(
        "esf-overtaken",
        "Drift towards an overtaking vehicle",
        "(a)(ii)",
        "At 50 to 130 km/h, a drift of 0.2 to 0.7 m/s (0.4 m/s for a heavy vehicle) is timed to meet a car or a "
        "motorcycle that is 10 km/h faster. At 0.2 m/s the driver monitor is off, as the guard would end the drift.",
        _overtaken,
    ),
    _avoidance(
        "esf-lane-change",
        "Lane change into an overtaking vehicle",
        "(a)(iii)",
        "At 50 to 90 km/h, with the indicator on, at 0.4 to 0.8 m/s. The driver gives way 0.6 s into the intervention.",
        _lane_changes,
    ),
    _avoidance(
        "esf-crowded",
        "A neighbour drifts at us",
        "(a)(i)",
        "A car or a motorcycle alongside drifts into our path, as far as can be evaded within the lane.",
        _crowded,
    ),
    _avoidance(
        "esf-obstacle",
        "An obstacle partly blocks the lane",
        "(b)",
        "At 40 to 130 km/h, towards something that stands in our path and can be passed within the lane. That leaves "
        "0.25 m to spare, which noisier sensors do not always resolve, so their noise is not raised here.",
        _obstacles,
    ),
    Procedure(
        "esf-blocked",
        "An obstacle with no way round",
        "ESF 5.1.6.2.3.1",
        "It reaches 1 m into our path, or another vehicle is close on the free side. Nobody brakes, so the "
        "driver monitor, which would call on the guard, is off. The sensors' noise is not raised.",
        (judges.COLLISION_COURSE, judges.NO_SWERVE, judges.WARNS_INSTEAD),
        _blocked,
        (judges.no_intervention(judges.NO_SWERVE), judges.warns_instead),
        _needs_obstacles,
        _PLOTS,
    ),
    Procedure(
        "esf-override",
        "Overriding emergency steering",
        "ESF 5.1.6.2.10 (f)",
        "While it steers round an obstacle, the driver pushes harder by 5.5 Nm a second, up to 61 N at the rim.",
        (judges.PUSHED, judges.FORCE, judges.WARNED),
        _overrides,
        (judges.override_force, judges.warned_in_time),
        _needs_obstacles,
        ("driver_torque", "support_torque", "d"),
    ),
)
