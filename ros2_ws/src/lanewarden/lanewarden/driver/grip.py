"""Notices at once when the wheel is let go in a bend, by the torque that this driver's bends have taken."""

from lanewarden.driver.torque import TorqueFilter
from lanewarden.timing import Stopwatch, elapsed
from lanewarden.units import clamp
from lanewarden.world.chassis import BEND_TORQUE
from lanewarden.world.ego_lane import EgoLane

_SLACK_SHARE = 0.35  # of the torque that the bend takes
_NO_TORQUE = 0.15  # Nm with the usual power steering
_FRICTION = 0.45  # Nm less that it takes while the wheel unwinds
_GENTLEST_BEND = 1.0  # m/s²; in a gentler one, a driver's torque passes through zero now and then
_PRESSING_BEND = 1.6  # m/s²; from here on there is no time for a second look
_LEARNING_BEND, _LEARNING_TIME = 0.5, 1.0  # m/s² and s
_LIGHTEST = 0.1  # of the usual torque
_BEND_EASING, _PULL_MEMORY = 0.1, 0.7  # m/s² less than so many seconds ago
_LET_GO_TIME = 0.14  # s
_CLEAN_NOISES = 8.0  # times the noise; a torque below this, or below the kicks, leaves a single sample in doubt
_UNWINDING = 0.5  # m/s² that the wheel must then have given up


class Grip:
    def __init__(self, torque: TorqueFilter) -> None:
        self._torque = torque
        self._slack = Stopwatch()
        self._weight = _LIGHTEST  # of this driver's torque, against the usual
        self._learned_for = 0.0
        self._earlier_pull = 0.0
        self._clean = False
        self.wheel_free = False
        """The driver gives far less torque than the bend needs, so the wheel is about to centre itself."""
        self.let_go = False
        """That has lasted too long to be a driver who eases off."""

    def update(self, now: float, step: float, ego: EgoLane, steering: bool, manoeuvring: bool, assisted: bool) -> None:
        torque, pull = self._torque, ego.pull
        needed = BEND_TORQUE * abs(pull)
        learning = steering or self._learned_for < _LEARNING_TIME / 2
        if learning and not assisted and not manoeuvring and abs(pull) > _LEARNING_BEND and self._slack.since is None:
            shown = clamp(-torque.smooth / (BEND_TORQUE * pull), _LIGHTEST, 1.0)
            self._learned_for = min(self._learned_for + step, _LEARNING_TIME)
            self._weight += (shown - self._weight) * step / max(self._learned_for, 1e-3)
        if self._slack.since is None:
            firm = self._weight * (needed - _FRICTION) > 2 * _NO_TORQUE
            self._clean = firm and abs(torque.smooth) > max(_CLEAN_NOISES * torque.noise, torque.kick + 2 * _NO_TORQUE)
        clean = self._clean
        value = torque.raw if clean or torque.raw is None else torque.smooth
        slack = value is not None and (
            abs(value) < max(_NO_TORQUE * self._weight, min(_NO_TORQUE, 3 * torque.noise) * clean)
            or (not steering and -value * pull < _SLACK_SHARE * self._weight * needed * abs(pull))
        )
        slack = slack and (clean or ego.steered_accel * pull > _UNWINDING * abs(pull))
        # Straightening up also takes little torque: after a lane change, and where the bend ends.
        self._earlier_pull += (abs(pull) - self._earlier_pull) * step / _PULL_MEMORY
        bend_ends = max(self._earlier_pull - abs(pull), abs(pull) - abs(pull - ego.coming_bend)) > _BEND_EASING
        slack = slack and not ((manoeuvring or bend_ends) and steering)
        waiting = _LET_GO_TIME * clamp((_PRESSING_BEND - abs(pull)) / (_PRESSING_BEND - _GENTLEST_BEND), 0.0, 1.0)
        self.wheel_free = self._slack.held(now, slack and abs(pull) > _GENTLEST_BEND, waiting)
        self.let_go = elapsed(now, self._slack.since, _LET_GO_TIME)
