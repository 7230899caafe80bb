"""Judges any drive by one number: how near it came to another vehicle or to the end of the paving."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lanewarden.units import CYCLE
from lanewarden_lab.assess.judges import mishaps
from lanewarden_lab.assess.judges.stop_geometry import STANDSTILL
from lanewarden_lab.assess.model import Run
from lanewarden_lab.assess.trace import Column, Trace
from lanewarden_lab.sim.spec.driver import DriverAction

AMPLE = 3.0  # m at full size; a wider margin counts as this
BROKEN = -1.0  # the margin of a failure that is no matter of distance
_HEADWAY = 0.1  # m to the side that a metre ahead or behind is worth
_PAVING_BESIDE = 3.0  # what a metre of it is worth; or the 0.5 m beside a car on the shoulder would hide all else
_PAVING_AHEAD, _PAVING_STEP = 0.02, 3.0  # the same ahead, which draws the search to where paving ends; and m
_LATEST_STOP, _LATEST_WITH_OPEN_EYES = 20.0, 45.0  # s after a collapse
_LONGEST_STOP = 150.0  # s


@dataclass(frozen=True)
class Finding:
    margin: float
    """In metres, and negative for a failure."""
    kind: str = ""
    """Of a failure; or, with a positive margin, why the drive tells nothing."""
    at: float | None = None


def judge(run: Run, script: Sequence[DriverAction]) -> Finding:
    trace, collapse = run.trace, next((each.at for each in script if _collapses(each)), None)
    handed_over = [each.at for each in script if _collapses(each) or each.drift or _asks_for_a_stop(each)]
    if not handed_over:
        return _left_alone(run)
    since = min(handed_over)
    if ((trace.t < since) & (trace.on("contact") | ~trace.on("on_road"))).any():
        return Finding(AMPLE, "the driver has an accident first")
    found = [each for each in (mishaps.first_contact(run, since), mishaps.first_off_road(run, since)) if each]
    if first := min(found, key=lambda each: each.at, default=None):
        if not first.avoidable:
            return Finding(AMPLE, "no braking or steering would have helped", first.at)
        depth = float(_clearance(run)[(trace.t >= first.at) & (trace.t < first.at + 1)].min())
        return Finding(min(depth, -0.01), f"{_what(run, first.at)} {_in_charge(trace, first.at)}", first.at)
    stays_away = collapse is not None and not any(each.at > collapse and _responds(each) for each in script)
    if collapse is not None and stays_away and (flaw := _not_stopped(trace, collapse, script)):
        return flaw
    return _least(run, since)


def _collapses(action: DriverAction) -> bool:
    return bool(action.unresponsive or action.slump or action.convulse)


def _asks_for_a_stop(action: DriverAction) -> bool:
    return action.press is not None and action.press.button == "stop"


def _responds(action: DriverAction) -> bool:
    acts = (action.drift, action.change_lane, action.weave, action.wander, action.steer, action.pedal, action.press)
    return action.unresponsive is False or any(acts)


def _left_alone(run: Run) -> Finding:
    for flag, kind in (("rmf", "a stop for an attentive driver"), ("guard_brakes", "braking for an attentive driver")):
        if (at := run.trace.first(run.trace.on(flag))) is not None:
            return Finding(BROKEN, kind, at)
    return Finding(AMPLE / (1 + CYCLE * int(run.trace.on("optical").sum())))  # the longer warned, the nearer


def _not_stopped(trace: Trace, collapse: float, script: Sequence[DriverAction]) -> Finding | None:
    eyes = [each.eyes for each in sorted(script, key=lambda each: each.at) if each.eyes]
    due = collapse + (_LATEST_WITH_OPEN_EYES if eyes[-1:] == ["open"] else _LATEST_STOP)
    start, end = trace.first(trace.on("rmf")), float(trace.t[-1])
    if end > due and (start is None or start > due):
        return Finding(BROKEN, "no stop begins", due)
    ended = trace.spans(trace.on("rmf"))[-1][1] if start is not None and not trace.on("rmf")[-1] else math.inf
    if end > ended + _LATEST_STOP:
        return Finding(BROKEN, "the stop ends for good", ended)
    if start is not None and end > start + _LONGEST_STOP and trace["speed"][-1] > STANDSTILL:
        return Finding(BROKEN, "no standstill", end)
    return None


def _least(run: Run, since: float) -> Finding:
    clearance = np.where(run.trace.t >= since, _clearance(run), np.inf)
    return Finding(min(max(float(clearance.min()), 0.0), AMPLE), at=float(run.trace.t[clearance.argmin()]))


def _clearance(run: Run) -> Column:
    assert run.road is not None
    trace, body = run.trace, run.config.vehicle
    found = []
    for x in (0.0, body.wheelbase):
        room = _paved_room(run, trace["s"] + x, trace["d"] + x * np.sin(trace["heading"]))
        found.append(np.maximum(room, _PAVING_BESIDE * room))
    for ahead in run.road.scale * np.arange(_PAVING_STEP, AMPLE / _PAVING_AHEAD, _PAVING_STEP):
        unpaved = _paved_room(run, trace["s"] + body.wheelbase + ahead, trace["d"]) < 0
        found.append(np.where(unpaved, _PAVING_AHEAD * ahead, np.inf))
    for number in trace.traffic:
        along, aside = _apart(run, number)
        found.append(np.nan_to_num(np.maximum(_HEADWAY * (np.abs(along) - _lengths(run, number)), aside), nan=np.inf))
    return np.asarray(np.min(found, axis=0) / run.road.scale)


def _paved_room(run: Run, s: Column, d: Column) -> Column:
    assert run.road is not None
    layout, across = run.road.layout, run.road.outward * d
    near, far = (np.interp(s, edge.places, edge.values) for edge in (layout.nearside, layout.offside))
    return np.asarray(np.minimum(across - near, far - across) - run.config.vehicle.width / 2)


def _apart(run: Run, number: int) -> tuple[Column, Column]:
    """How far another vehicle's middle is ahead of ours, and the room between our sides."""
    trace, body, other = run.trace, run.config.vehicle, run.trace.traffic[number]
    along = other["s"] - trace["s"] - body.length / 2 + body.rear_overhang
    return along, np.abs(other["d"] - trace["d"]) - (other["width"] + body.width) / 2


def _lengths(run: Run, number: int) -> Column:
    return (run.trace.traffic[number]["length"] + run.config.vehicle.length) / 2


def _what(run: Run, at: float) -> str:
    index = run.trace.index(at)
    if not run.trace.on("contact")[index]:
        return "a tyre off the paving"
    places = []
    for number in run.trace.traffic:
        along, aside = (float(each[index]) for each in _apart(run, number))
        lengthwise = abs(along) - float(_lengths(run, number)[index])
        if not math.isnan(along):
            places.append(
                (max(lengthwise, aside), "beside us" if aside > lengthwise else "ahead" if along > 0 else "behind")
            )
    return f"contact with a vehicle {min(places)[1]}"


def _in_charge(trace: Trace, at: float) -> str:
    index = trace.index(at)
    if trace.on("rmf")[index]:
        return "in the stop's lane change" if trace["indicator"][index] else "in the stop"
    whose = {"esf": "in an evasion", "guard": "under the guard", "csf": "in a correction"}
    return next((text for flag, text in whose.items() if trace.on(flag)[index]), "with nobody in charge")
