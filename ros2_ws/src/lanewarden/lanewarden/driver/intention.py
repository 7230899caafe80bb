"""Tells an intended manoeuvre from a drift (ELKS 6.3.1; UN R79 5.1.6.1.9.1). An intention ends when its driver does."""

import math
from dataclasses import dataclass, replace

from lanewarden.driver.torque import TorqueFilter
from lanewarden.signals import BOTH_SIDES, DriverControls, LaneLine, Lanes, LineKind, Side
from lanewarden.signals.driver import FIRM_BRAKING
from lanewarden.timing import Stopwatch, elapsed, within
from lanewarden.world.chassis import BEND_TORQUE
from lanewarden.world.lane_view import LaneView

INDICATOR_MEMORY = 4.0  # s after the stalk is released
FORGOTTEN_INDICATOR = 20.0  # s; on for longer than this, it no longer shows an intention
STEERING_MEMORY = 2.0  # s after firm steering, a firm pedal, or entering a new lane
FIRM_TORQUE = 2.2  # Nm towards the line, beyond what the bend needs
FIRM_BRAKE = 0.4
KICKDOWN = 0.9
SWERVE_SPEED = 1.2  # m/s while steering; the fastest drift that must be warned of is 1.0 m/s

# How long a limp wheel is put up with, s.
_FOR_INDICATOR = 5.0  # a light hand may show nothing during a gentle change
_FOR_SLOW_CHANGE = 2.0  # at town speeds, no change is that gentle
_FOR_STEERING = 1.2
_FOR_DANGER = 1.0  # with nowhere to go beyond the line, with a weight on the wheel, in a swerve, or in the new lane
_FOR_LEAVING = 0.7  # briskly over a line that is not dashed
_FOR_VEERING = 0.45  # a brisk lane change rests this long at the peak of its torque
_IN_HASTE = 0.3  # for a torque that came on as slowly as a body sinks

_SWERVE_TORQUE = 0.25  # Nm
_STRAYING_ACCEL = 0.8  # m/s² at full size
_VEERING_SPEED, _VEERING_ACCEL = 0.6, 1.6  # m/s and m/s² at full size; a lane change has found its pace by then
OVERSHOOT_SPEED, OVERSHOOT_ACCEL = 1.1, 0.6  # the same; in the new lane, a driver takes that speed out
_LEAVING_SPEED = 0.9  # m/s at full size
_WILD_ACCEL = 2.2  # m/s² at full size; a driver who means that much has pulled briskly
_DEAD_WEIGHT = 0.5  # Nm
_TURNING_SPEED = 12.5  # m/s at full size; any slower, and the driver may be turning off
_LEAST_PAVING = 2.2  # m at full size
_CROSSING_SPEED = 0.1  # m/s; a manoeuvre that has reached the line lasts while it keeps this up
_CROSSING_MEMORY = 0.5  # s
_ARRIVING_MEMORY = 1.5  # s after the middle of the new lane
_NEW_LANE_TIME = 5.0  # s
_SETTLING = "settling in the new lane"


@dataclass(frozen=True, slots=True)
class _Intention:
    since: float
    lasts: float
    reason: str
    patience: float  # s of a limp wheel that it outlives


@dataclass(frozen=True, slots=True)
class Hands:
    """What is known of them in this cycle."""

    steering: bool  # they have lately gone to and fro
    pushing: bool  # the present torque came on briskly, or against a function of ours
    accel: float  # against the lane, that the wheel's angle gives
    limp_for: float  # negative where the driver is not watched
    quiet_for: float  # without a sign of life, watched or not; a rough road does not reset it


def _may_be_crossed(line: LaneLine | None) -> bool:
    return line is None or line.kind in (LineKind.DASHED, LineKind.UNKNOWN)


class Intentions:
    def __init__(self, scale: float, torque: TorqueFilter) -> None:
        self._scale, self._torque = scale, torque
        self._intentions: dict[Side, _Intention] = {}
        self._stalk = {side: Stopwatch() for side in BOTH_SIDES}
        self._lanes_crossed = 0
        self._crossed: float | None = None
        self._arriving = self._entered = Side.NONE  # until the middle of a new lane; and for some time after its line
        self._outlived, self._limp_for = dict.fromkeys(BOTH_SIDES, False), 0.0  # until the wheel moves again
        self.towards = dict.fromkeys(BOTH_SIDES, "")
        """Why a move to each side counts as intended, if it does."""

    def manoeuvring(self, now: float) -> bool:
        return any(within(now, each.since, each.lasts + STEERING_MEMORY) for each in self._intentions.values())

    def update(
        self, now: float, controls: DriverControls | None, view: LaneView | None, lanes: Lanes | None, hands: Hands
    ) -> None:
        self._entered = self._entered if within(now, self._crossed, _NEW_LANE_TIME) else Side.NONE
        for side in BOTH_SIDES:
            if controls is not None:
                self._read_controls(now, side, controls, view, hands)
            if view is not None:
                self._read_motion(now, side, view, hands)
        for side in BOTH_SIDES:
            intention = self._current(now, side)
            self._outlived[side] = intention is not None and (
                (self._outlived[side] and hands.limp_for > self._limp_for)
                or hands.limp_for >= self._patience(intention, side, view, lanes, hands)
            )
            self.towards[side] = intention.reason if intention and not self._outlived[side] else ""
        self._limp_for = hands.limp_for

    def _current(self, now: float, side: Side) -> _Intention | None:
        intention = self._intentions.get(side)
        return intention if intention and within(now, intention.since, intention.lasts) else None

    def _note(self, side: Side, new: _Intention) -> None:
        old = self._intentions.get(side)
        if old is None or not 0 <= new.since - old.since < old.lasts - new.lasts:
            self._intentions[side] = new

    def _patience(
        self, intention: _Intention, side: Side, view: LaneView | None, lanes: Lanes | None, hands: Hands
    ) -> float:
        if view is None or intention.patience == _FOR_STEERING:
            return intention.patience
        accel, speed = side.sign * hands.accel / self._scale, side.sign * view.lateral_speed / self._scale
        blocked = lanes is not None and self._nowhere_to_go(side, lanes)
        unwitting = (accel > _STRAYING_ACCEL and not hands.pushing) or hands.quiet_for > _FOR_DANGER
        if intention.patience == _FOR_INDICATOR:  # a body that falls on the wheel may hit the stalk too
            unwitting = unwitting or (accel > _VEERING_ACCEL and side.sign * self._torque.smooth < FIRM_TORQUE)
        if unwitting and blocked and view.speed > _TURNING_SPEED * self._scale:
            return 0.0
        # Dead weight must be heavy to turn the car that hard; a light hand on a light steering need not.
        outwards = max(0.0, -side.sign * view.speed**2 * view.curvature / self._scale)
        heavy = side.sign * self._torque.lasting > BEND_TORQUE * (accel - outwards) / 2
        wild = accel > (_VEERING_ACCEL if speed > SWERVE_SPEED else _WILD_ACCEL)
        if wild and heavy and not hands.pushing:
            return 0.0
        overshoots = self._entered is side and speed > OVERSHOOT_SPEED and not hands.pushing
        if overshoots and accel > OVERSHOOT_ACCEL:
            return 0.0
        if overshoots and accel > OVERSHOOT_ACCEL / 2:
            return _IN_HASTE
        if accel > _VEERING_ACCEL and speed > _VEERING_SPEED:
            return min(intention.patience, _FOR_VEERING)
        running_away = accel > _STRAYING_ACCEL and speed > _LEAVING_SPEED  # as off a bend, with the wheel let go
        bend = max(0.0, side.sign * view.speed**2 * view.curvature)
        leant_on = side.sign * self._torque.smooth > _DEAD_WEIGHT + BEND_TORQUE * bend / 2
        if blocked and leant_on and not hands.pushing:
            return _IN_HASTE
        if running_away and speed > OVERSHOOT_SPEED:
            return min(intention.patience, _FOR_VEERING)
        if blocked and speed > _VEERING_SPEED and view.speed > _TURNING_SPEED * self._scale:
            return min(intention.patience, _FOR_VEERING)
        if speed > _LEAVING_SPEED and lanes is not None and not _may_be_crossed(lanes.line(side)):
            return min(intention.patience, _FOR_LEAVING)
        if blocked or leant_on or running_away:
            return min(intention.patience, _FOR_DANGER)
        return min(intention.patience, _FOR_SLOW_CHANGE if view.speed < _TURNING_SPEED * self._scale else math.inf)

    def _nowhere_to_go(self, side: Side, lanes: Lanes) -> bool:
        line, paved = lanes.line(side), lanes.shoulder_left if side is Side.LEFT else lanes.shoulder_right
        if line is None or _may_be_crossed(line):
            return False
        return line.kind is LineKind.EDGE or (paved is not None and paved < _LEAST_PAVING * self._scale)

    def _read_controls(
        self, now: float, side: Side, controls: DriverControls, view: LaneView | None, hands: Hands
    ) -> None:
        stalk = self._stalk[side]
        stalk.held(now, controls.indicator is side, 0.0)
        if stalk.since is not None and not elapsed(now, stalk.since, FORGOTTEN_INDICATOR):
            spent = self._crossed is not None and self._crossed > stalk.since
            patience = _FOR_DANGER if spent else _FOR_INDICATOR
            self._note(side, _Intention(now, INDICATOR_MEMORY, f"indicator {side}", patience))
        bend = max(0.0, side.sign * view.speed**2 * view.curvature) if view else 0.0
        reason, patience = "", _FOR_STEERING
        if view and side.sign * self._torque.lasting >= FIRM_TORQUE + BEND_TORQUE * bend:
            reason, patience = f"firm steering to the {side}", _FOR_STEERING if hands.pushing else _IN_HASTE
        elif hands.steering and (controls.brake or 0.0) >= FIRM_BRAKE:
            reason, patience = FIRM_BRAKING, _IN_HASTE
        elif hands.steering and (controls.accelerator or 0.0) >= KICKDOWN:
            reason, patience = "kickdown", _IN_HASTE
        if reason:
            self._note(side, _Intention(now, STEERING_MEMORY, reason, patience))

    def _read_motion(self, now: float, side: Side, view: LaneView, hands: Hands) -> None:
        speed = side.sign * view.lateral_speed
        if speed >= SWERVE_SPEED and hands.steering and abs(self._torque.lasting) >= _SWERVE_TORQUE:
            self._note(side, _Intention(now, STEERING_MEMORY, f"swerve to the {side}", _FOR_DANGER))
        intention = self._current(now, side)
        if intention and speed > _CROSSING_SPEED * self._scale and view.dtlm(side) < view.room / 2:
            self._note(side, replace(intention, since=now, lasts=_CROSSING_MEMORY))
        if side.sign * (view.lanes_crossed - self._lanes_crossed) > 0:
            self._lanes_crossed, self._crossed = view.lanes_crossed, now
            if intention:
                settling = _Intention(now, STEERING_MEMORY, _SETTLING, _FOR_DANGER)
                self._note(side.opposite, settling)
                self._note(side, settling)
                self._intentions[side] = replace(self._intentions[side], patience=_FOR_DANGER)
                self._arriving = self._entered = side
        elif self._arriving is side:
            if speed > _CROSSING_SPEED * self._scale and side.sign * (view.front_position - view.centre) < 0:
                self._note(side, _Intention(now, _ARRIVING_MEMORY, _SETTLING, _FOR_DANGER))
            else:
                self._arriving = Side.NONE
