"""Tells an intended manoeuvre from a drift (ELKS 6.3.1; UN R79 5.1.6.1.9.1)."""

from lanewarden.control.lane_view import LaneView
from lanewarden.signals import BOTH_SIDES, DriverControls, Side
from lanewarden.timing import Stopwatch, elapsed, within
from lanewarden.units import CYCLE

INDICATOR_MEMORY = 4.0  # s after the stalk is released
FORGOTTEN_INDICATOR = 20.0  # s; on for longer than this, it no longer shows an intention
STEERING_MEMORY = 2.0  # s after firm steering, an override, a firm pedal, or entering a new lane
FIRM_TORQUE = 2.2  # Nm towards the line, beyond what the bend needs
FIRM_BRAKE = 0.4
KICKDOWN = 0.9
SWERVE_SPEED = 1.2  # m/s while steering; the fastest drift that must be warned of is 1.0 m/s
STEERING_TORQUE = 0.25  # Nm of change
BEND_TORQUE = 1.0  # Nm for each m/s² of the bend

_BRAKING = "firm braking"
_LEAST_BEND_TORQUE = 0.35
_NO_TORQUE = 0.15  # Nm
_GENTLEST_BEND = 1.0  # m/s²; in a gentler one, a driver's torque passes through zero now and then
_BEND_EASING, _PULL_MEMORY = 0.1, 0.7  # m/s² less than so many seconds ago
_HANDS_OFF_TIME = 0.02
_LET_GO_TIME = 0.16
_HANDS_MEMORY = 1.5
_CROSSING_SPEED = 0.1  # m/s; a manoeuvre that has reached the line lasts while it keeps this up


class DriverIntent:
    def __init__(self, scale: float) -> None:
        self._crossing_speed = _CROSSING_SPEED * scale
        self._intents: dict[Side, tuple[float, float, str]] = {}  # since when, for how long, and why
        self._indicator = {side: Stopwatch() for side in BOTH_SIDES}
        self._slack = Stopwatch()
        self._touched: float | None = None
        self._lanes_crossed = 0
        self._steady_torque = self._earlier_pull = 0.0
        self._changed: dict[bool, float] = {}  # when the torque last rose, and when it last fell
        self.steering = False
        """The torque on the wheel has just gone to and fro, as it does under hands but not under a resting body."""
        self.wheel_free = False
        """The driver gives far less torque than the bend needs, so the wheel is about to centre itself."""
        self.let_go = False
        """That has lasted too long to be a driver who eases off."""

    def observe(self, now: float, controls: DriverControls | None, view: LaneView | None, pull: float) -> None:
        """`pull` is the lateral acceleration of a car that nobody steers."""
        torque = controls.steering_torque if controls else None
        if torque is not None:
            self._read_torque(now, torque)
        self.steering = within(now, self._touched, _HANDS_MEMORY)
        slack = torque is not None and (
            abs(torque) < _NO_TORQUE or (not self.steering and -torque * pull < _LEAST_BEND_TORQUE * pull**2)
        )
        # Straightening up also takes little torque: after a lane change, and where the bend ends.
        self._earlier_pull += (abs(pull) - self._earlier_pull) * CYCLE / _PULL_MEMORY
        bend_ends = self._earlier_pull - abs(pull) > _BEND_EASING
        manoeuvring = any(within(now, since, lasts + STEERING_MEMORY) for since, lasts, _ in self._intents.values())
        slack = slack and not ((manoeuvring or bend_ends) and self.steering)
        self.wheel_free = self._slack.held(now, slack and abs(pull) > _GENTLEST_BEND, _HANDS_OFF_TIME)
        self.let_go = elapsed(now, self._slack.since, _LET_GO_TIME)
        for side in BOTH_SIDES:
            if controls is not None:
                self._read_controls(now, side, controls, view)
            if view is not None:
                self._read_motion(now, side, view, torque or 0.0)

    def steered_since(self, moment: float) -> bool:
        return self.steering and self._touched is not None and self._touched > moment

    def note(self, now: float, side: Side, reason: str, duration: float = STEERING_MEMORY) -> None:
        """Take a move towards `side` as intended, for `duration` from now."""
        since, lasts, _ = self._intents.get(side, (now, 0.0, ""))
        if now + duration >= since + lasts:
            self._intents[side] = (now, duration, reason)

    def towards(self, now: float, side: Side) -> str | None:
        """Why a move towards `side` counts as intended, if it does."""
        since, lasts, reason = self._intents.get(side, (None, 0.0, ""))
        return reason if within(now, since, lasts) else None

    def manoeuvre(self, now: float) -> str | None:
        """Why a move to either side counts as intended. Braking alone asks for no such move."""
        return next((why for side in BOTH_SIDES if (why := self.towards(now, side)) not in (None, _BRAKING)), None)

    def _read_torque(self, now: float, torque: float) -> None:
        change = torque - self._steady_torque
        if abs(change) < STEERING_TORQUE:
            return
        self._steady_torque = torque
        if abs(torque) >= STEERING_TORQUE:
            self._changed[change > 0] = now
            if within(now, self._changed.get(change <= 0), _HANDS_MEMORY):
                self._touched = now

    def _read_controls(self, now: float, side: Side, controls: DriverControls, view: LaneView | None) -> None:
        stalk = self._indicator[side]
        stalk.held(now, controls.indicator is side, 0.0)
        if stalk.since is not None and not elapsed(now, stalk.since, FORGOTTEN_INDICATOR):
            self.note(now, side, f"indicator {side}", INDICATOR_MEMORY)
        bend = max(0.0, side.sign * view.speed**2 * view.curvature) if view else 0.0
        if view and side.sign * (controls.steering_torque or 0.0) >= FIRM_TORQUE + BEND_TORQUE * bend:
            self.note(now, side, f"firm steering to the {side}")
        if self.steering and (controls.brake or 0.0) >= FIRM_BRAKE:
            self.note(now, side, _BRAKING)
        if self.steering and (controls.accelerator or 0.0) >= KICKDOWN:
            self.note(now, side, "kickdown")

    def _read_motion(self, now: float, side: Side, view: LaneView, torque: float) -> None:
        speed = side.sign * view.lateral_speed
        if speed >= SWERVE_SPEED and self.steering and abs(torque) >= STEERING_TORQUE:
            self.note(now, side, f"swerve to the {side}")
        reason = self.towards(now, side)
        if reason and speed > self._crossing_speed and view.dtlm(side) < view.room / 2:
            self.note(now, side, reason, 0.5)
        if side.sign * (view.lanes_crossed - self._lanes_crossed) > 0:
            self._lanes_crossed = view.lanes_crossed
            if reason:
                self.note(now, side, "settling in the new lane")
                self.note(now, side.opposite, "settling in the new lane")
