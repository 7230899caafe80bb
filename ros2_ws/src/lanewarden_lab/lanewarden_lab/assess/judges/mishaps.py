"""Finds contacts and tyres off the paving, and tries whether any action of ours could have avoided one.

The trial favours us in nothing. It starts at the moment that the system became responsible, knows the future, and
needs only one manoeuvre that escapes this one mishap.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from lanewarden.config.vehicle import VehicleConfig
from lanewarden_lab.assess.model import EXCUSED, Check, Criterion, Run
from lanewarden_lab.assess.trace import Column, Trace
from lanewarden_lab.sim.roads.road import Road

LAG = 0.3  # s until brakes and steering answer
DECELS = (0.0, 2.0, 4.0, 8.0)  # m/s²
LATERAL_ACCEL = 3.0  # m/s², the bend's own included
_SHIFTS = (0.0, 0.2, -0.2, 0.5, -0.5, 1.0, -1.0)  # lane widths
_STEP, _AFTERWARDS = 0.05, 2.0  # s
_MOST_HEADING = 0.3  # rad


@dataclass(frozen=True)
class Mishap:
    at: float
    what: str
    avoidable: bool

    def __str__(self) -> str:
        return self.what if self.avoidable else f"{EXCUSED}{self.what}, which no braking or steering would have avoided"


def check(criterion: Criterion, mishap: Mishap | None) -> Check:
    if mishap is None:
        return criterion.check(True)
    return criterion.check(not mishap.avoidable, mishap.at, str(mishap))


def first_contact(run: Run, since: float, until: float = math.inf) -> Mishap | None:
    trace = run.trace
    at = trace.first(trace.on("contact") & (trace.t < until), since)
    if at is None:
        return None
    if run.road is None or not trace.traffic:
        return Mishap(at, "contact with another vehicle", avoidable=True)
    index, body = trace.index(at), run.config.vehicle
    middle = trace["s"][index] + body.length / 2 - body.rear_overhang

    def apart(number: int) -> float:
        other = {name: column[index] for name, column in trace.traffic[number].items()}
        along = abs(other["s"] - middle) - (other["length"] + body.length) / 2
        aside = abs(other["d"] - trace["d"][index]) - (other["width"] + body.width) / 2
        return float(np.nan_to_num(max(along, aside), nan=np.inf))

    vehicle = min(trace.traffic, key=apart)
    return Mishap(at, f"contact with vehicle {vehicle}", _escapes(run, since, at, vehicle))


def first_off_road(run: Run, since: float, until: float = math.inf) -> Mishap | None:
    at = run.trace.first(~run.trace.on("on_road") & (run.trace.t < until), since)
    return None if at is None else Mishap(at, "a tyre off the paving", _escapes(run, since, at, None))


def first_off_road_unsteered(run: Run, since: float) -> Mishap | None:
    """With a failed steering the path is given, so only a standstill short of the road's edge would have helped."""
    trace = run.trace
    at = trace.first(~trace.on("on_road"))
    if at is None:
        return None
    start, end = trace.index(min(since, at)), trace.index(at)
    speed = trace["speed"][start]
    stopping = speed * LAG + speed**2 / (2 * max(DECELS) * run.config.road.scale)
    return Mishap(at, "a tyre off the paving", bool(stopping < trace["s"][end] - trace["s"][start]))


def _escapes(run: Run, since: float, at: float, vehicle: int | None) -> bool:
    road, body, trace = run.road, run.config.vehicle, run.trace
    assert road is not None
    times = np.arange(since, at + _AFTERWARDS, _STEP)
    other = None if vehicle is None else _course_of(trace, vehicle, times, at)
    for decel, shift in product(DECELS, _SHIFTS):
        s, d = _manoeuvre(trace, road, times, decel * road.scale, shift * road.spec.lane_width)
        if _on_paving(road, body, s, d) and (other is None or _clear_of(other, body, s, d)):
            return True
    return False


def _course_of(trace: Trace, vehicle: int, times: Column, at: float) -> dict[str, Column]:
    """As recorded up to the contact, and straight on from there. NaN before it was there."""
    recorded, before = trace.traffic[vehicle], np.minimum(times, at)
    course = {name: np.interp(before, trace.t, recorded[name]) for name in ("s", "d", "speed", "length", "width")}
    return course | {"s": course["s"] + course["speed"] * (times - before)}


def _manoeuvre(trace: Trace, road: Road, times: Column, decel: float, shift: float) -> tuple[Column, Column]:
    """Brakes evenly, and moves over by `shift` as fast as the steering allows."""
    start = trace.index(float(times[0]))
    s, d, speed, lateral_speed = (float(trace[name][start]) for name in ("s", "d", "speed", "lateral_speed"))
    goal, path = d + shift, []
    for t in times:
        path.append((s, d))
        if t - times[0] >= LAG:
            bend = speed**2 * road.curvature(s)
            spare = max(LATERAL_ACCEL - abs(bend), 0.1)
            wanted = math.copysign(min(math.sqrt(spare * abs(goal - d)), _MOST_HEADING * speed), goal - d)
            accel = min(max((wanted - lateral_speed) / _STEP, -LATERAL_ACCEL - bend), LATERAL_ACCEL - bend)
            speed, lateral_speed = max(0.0, speed - decel * _STEP), lateral_speed + accel * _STEP
        s, d = s + speed * _STEP, d + lateral_speed * _STEP * (speed > 0)
    along, across = np.array(path).T
    return along, across


def _on_paving(road: Road, body: VehicleConfig, s: Column, d: Column) -> bool:
    tyres = list(product((0.0, body.wheelbase), (-body.width / 2, body.width / 2)))
    return all(road.is_paved(along + x, across + y) for along, across in zip(s, d, strict=True) for x, y in tyres)


def _clear_of(other: dict[str, Column], body: VehicleConfig, s: Column, d: Column) -> bool:
    level = np.abs(other["s"] - s - body.length / 2 + body.rear_overhang) < (other["length"] + body.length) / 2
    return not (level & (np.abs(other["d"] - d) < (other["width"] + body.width) / 2)).any()
