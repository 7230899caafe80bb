"""Turns changes in the signals into the events of a drive."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from lanewarden.signals import (
    Availability,
    GapDecision,
    GuardState,
    Side,
    Snapshot,
    SteeringSource,
    StopPhase,
    StopRequest,
)

STANDSTILL_SPEED = 0.05  # m/s
MOVING_SPEED = 0.3  # m/s that must be reached before the next standstill counts
LAMP_OUT_TIME = 0.5  # s that the failure lamp must stay dark, so that a flicker is one event
MAX_REMARKS = 20  # new reasons told within one phase of a stop, or one lighting of the lamp

_DRIVER = {
    Availability.REQUEST: ("driver_request", "Driver asked to respond"),
    Availability.WARNING: ("driver_warning", "Driver warned with sound"),
    Availability.UNAVAILABLE: ("driver_unavailable", "Driver unavailable"),
}
_PHASES = {
    StopPhase.IN_LANE: ("stop_in_lane", "Holding the lane"),
    StopPhase.INDICATING: ("indicating", "Indicating"),
    StopPhase.CHANGING: ("lane_change", "Lane change"),
    StopPhase.RETURNING: ("returning", "Turning back"),
    StopPhase.STOPPING: ("stopping", "Braking to a stop"),
    StopPhase.STOPPED: ("standstill", "Standstill"),
}
_INTERVENTIONS = {
    SteeringSource.CSF: ("correction", "Corrective steering"),
    SteeringSource.ESF: ("evasion", "Emergency steering"),
}
_SUCCESSORS = {
    SteeringSource.CSF: "a correction",
    SteeringSource.ESF: "emergency steering",
    SteeringSource.RMF: "the stop",
}
_TONES = {
    "bad": ("contact", "failure", "collision_warning", "evasion", "hazards"),
    "warn": ("departure_warning", "driver_request", "driver_warning", "driver_unavailable", "waiting_for_gap"),
    "csf": ("correction",),
    "guard": ("guard", "guard_braking"),
    "rmf": ("stop_start", "stop_in_lane", "indicating", "lane_change", "returning", "stopping"),
    "good": ("standstill", "driver_available", "failure_end"),
}


@dataclass(frozen=True, slots=True)
class Event:
    t: float
    kind: str
    text: str
    gap: GapDecision | None = None

    def __str__(self) -> str:
        return f"{self.t:7.2f} s  {self.text}"


class EventWatcher:
    def __init__(self) -> None:
        self._t = 0.0
        self._departure = Side.NONE
        self._source = SteeringSource.NONE
        self._ending = ""
        self._danger = False
        self._availability = Availability.UNKNOWN
        self._phase = StopPhase.IDLE
        self._remarks: set[object] = set()
        self._guard: set[object] | None = None  # what it has braked for, while it is in charge
        self._hazards = False
        self._faults: set[object] = set()
        self._lamp_lit_at = -math.inf
        self._moving = False
        self._contact: int | None = None

    def update(self, t: float, snapshot: Snapshot, speed: float | None, contact: int | None = None) -> list[Event]:
        """`contact` is the vehicle that we touch, which only a simulator knows."""
        self._t = t
        return [
            *self._watch_lamp(snapshot),
            *self._watch_lane_keeping(snapshot),
            *self._watch_driver(snapshot),
            *self._watch_guard(snapshot),
            *self._watch_stop(snapshot.stop),
            *self._watch_vehicle(snapshot, speed, contact),
        ]

    def _event(self, kind: str, title: str, reason: str = "", gap: GapDecision | None = None) -> Event:
        text = f"{title}: {reason}" if reason else title
        return Event(self._t, kind, " ".join(text.split()), gap)

    def _watch_lamp(self, snapshot: Snapshot) -> Iterator[Event]:
        warnings = snapshot.warnings
        if warnings and warnings.failure and warnings.reason != "lamp check":
            self._lamp_lit_at = self._t
            if _is_new(_wording(warnings.reason), self._faults):
                yield self._event("failure", "Failure lamp", warnings.reason)
        elif self._faults and self._t - self._lamp_lit_at >= LAMP_OUT_TIME:
            self._faults.clear()
            yield self._event("failure_end", "Failure cleared", f"the lamp went out at {self._lamp_lit_at:.2f} s")

    def _watch_lane_keeping(self, snapshot: Snapshot) -> Iterator[Event]:
        request, command = snapshot.lane_keep, snapshot.command
        side = snapshot.warnings.departure if snapshot.warnings else Side.NONE
        if side not in (self._departure, Side.NONE):
            dtlm = (request.dtlm_left if side is Side.LEFT else request.dtlm_right) if request else None
            where = "" if dtlm is None else f", {abs(dtlm):.2f} m {'from' if dtlm >= 0 else 'over'} the line"
            yield self._event("departure_warning", "Lane departure warning", f"drifting to the {side}{where}")
        self._departure = side
        danger = collision_warning(snapshot)
        if danger and not self._danger:
            yield self._event("collision_warning", "Collision warning", danger)
        self._danger = bool(danger)
        if command is None:
            return
        guarding = command.guard and command.steering_source is SteeringSource.CSF
        source = SteeringSource.NONE if guarding else command.steering_source
        if source is not self._source:
            if self._source in _INTERVENTIONS:
                kind, title = _INTERVENTIONS[self._source]
                successor = "the guard" if guarding else _SUCCESSORS.get(source)
                yield self._event(
                    f"{kind}_end", f"{title} ends", f"{successor} takes over" if successor else self._ending
                )
            if source in _INTERVENTIONS:
                yield self._event(*_INTERVENTIONS[source], command.reason)
            self._source = source
        if request and request.steering:
            self._ending = request.reason.removeprefix("fading out: ")

    def _watch_driver(self, snapshot: Snapshot) -> Iterator[Event]:
        driver = snapshot.driver
        if driver is None or driver.availability is self._availability:
            return
        if driver.availability in _DRIVER:
            yield self._event(*_DRIVER[driver.availability], driver.reason)
        elif self._availability in _DRIVER and driver.availability is Availability.AVAILABLE:
            yield self._event("driver_available", "Driver responds", driver.reason)
        elif self._availability in _DRIVER:
            yield self._event("driver_unknown", "Driver's state unknown", driver.reason)
        self._availability = driver.availability

    def _watch_guard(self, snapshot: Snapshot) -> Iterator[Event]:
        guard = snapshot.guard
        if guard is None or guard.state is not GuardState.ACTIVE:
            if guard is not None and self._guard is not None:
                yield self._event("guard_end", "Guard ends", "the driver responds" if guard.state else guard.reason)
                self._guard = None
            return
        doing, _, cause = guard.reason.removeprefix("the guard is ").partition(": ")
        if self._guard is None:
            self._guard = set()
            yield self._event("guard", "Guard takes charge", cause)
        what_for = doing.rpartition(" and ")[2]
        if (guard.accel or 0.0) < 0 and _is_new(what_for, self._guard):
            yield self._event("guard_braking", "Guard brakes", what_for)

    def _watch_stop(self, stop: StopRequest | None) -> Iterator[Event]:
        if stop is None:
            return
        before, self._phase = self._phase, stop.phase
        if not stop.phase.intervening:
            if before.intervening:
                yield self._event("stop_end", "Risk mitigation ends", stop.reason)
            return
        gap = stop.gap
        waiting = gap is not None and gap.seen < gap.needed and stop.phase <= StopPhase.INDICATING
        if stop.phase is not before:
            self._remarks = {_wording(stop.reason)}
            if not before.intervening:
                yield self._event("stop_start", "Risk mitigation starts", stop.reason)
            if before.intervening or stop.phase is not StopPhase.IN_LANE:
                kind, title = _PHASES.get(stop.phase, (str(stop.phase), str(stop.phase).capitalize()))
                decided = stop.phase in (StopPhase.CHANGING, StopPhase.RETURNING)
                yield self._event(kind, title, stop.reason, gap if decided else None)
        if gap and waiting:
            self._remarks.add(_wording(stop.reason))
            if _is_new(("gap", gap.object_id), self._remarks):
                yield self._event("waiting_for_gap", "Waiting for a gap", _describe(gap), gap)
        elif _is_new(_wording(stop.reason), self._remarks):
            yield self._event("stop_plan", "Plan", stop.reason)

    def _watch_vehicle(self, snapshot: Snapshot, speed: float | None, contact: int | None) -> Iterator[Event]:
        command = snapshot.command
        if command and command.hazards is not self._hazards:
            self._hazards = command.hazards
            if command.hazards:
                reason = "a stop is under way" if self._phase.intervening else command.reason
                yield self._event("hazards", "Hazard lights on", reason)
            elif command.indicator is Side.NONE:
                yield self._event("hazards_end", "Hazard lights off", command.reason)
        if speed is not None and abs(speed) > MOVING_SPEED:
            self._moving = True
        elif speed is not None and abs(speed) < STANDSTILL_SPEED and self._moving:
            self._moving = False
            if not self._phase.intervening:  # otherwise the stop's own phase tells it
                by_us = command is not None and command.controls_speed
                yield self._event("standstill", "Standstill", command.reason if command and by_us else "by the driver")
        if contact is not None and contact != self._contact:
            yield self._event("contact", "Contact", f"with vehicle {contact}")
        self._contact = contact


def collision_warning(snapshot: Snapshot) -> str:
    """What the driver is being warned of, if it is a collision."""
    sounding = snapshot.warnings and snapshot.warnings.acoustic
    requests = (snapshot.lane_keep, snapshot.guard) if sounding else ()
    return next(filter(None, (each.reason.partition("collision warning: ")[2] for each in requests if each)), "")


def tone_of(kind: str) -> str:
    """The colour class of a kind of event."""
    return next((tone for tone, kinds in _TONES.items() if kind in kinds), "plain")


def _describe(gap: GapDecision) -> str:
    return (
        f"{gap.seen:.1f} m seen, {gap.needed:.1f} m needed "
        f"(A = {gap.a:g} m/s², B = {gap.b:g} s, C = {gap.c:g} s; {gap.paragraph})"
    )


def _wording(reason: str) -> str:
    """A reason without its numbers, which may change every cycle."""
    return re.sub(r"[-+]?\d[\d.]*", "", reason)


def _is_new(remark: object, told: set[object]) -> bool:
    if remark in told or len(told) > MAX_REMARKS:
        return False
    told.add(remark)
    return True
