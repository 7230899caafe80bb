"""Notices a side force, a gust or a pull under braking, for whichever function steers."""

import math

from lanewarden.config import Config
from lanewarden.control.disturbance import DisturbanceObserver
from lanewarden.signals import Side, VehicleState
from lanewarden.timing import Stopwatch, elapsed, within
from lanewarden.world.chassis import BEND_TORQUE, Chassis

BRAKING = 1.0  # m/s² at full size, from which a pull is put down to split grip

_CONFIRM_TIME = 0.02  # s
_OWN_STEERING_MEMORY = 1.0  # s; the model is least exact just after a move of the wheel
_BRAKING_DOUBT = 0.5  # of the usual: a driver who steers while braking hard is more likely answering a pull
_GONE = 0.25  # of its strongest
_GONE_TIME = 0.4
CRAWL = 3.0  # m/s at full size


class StabilityMonitor:
    """Notices a disturbance, and hands the angle that cancels it to whichever intervention steers."""

    def __init__(self, config: Config, chassis: Chassis, longest: float) -> None:
        """After `longest` seconds a disturbance counts as the usual state. With no limit, nobody else is steering."""
        self._longest, self._alone = longest, math.isinf(longest)
        self._settings, self._scale, self._chassis = config.lane_keep, config.road.scale, chassis
        self._observer = DisturbanceObserver(chassis)
        self._strong, self._gone = Stopwatch(), Stopwatch()
        self._steered: float | None = None
        self._since: float | None = None
        self._strongest = 0.0
        self.side = Side.NONE
        """Where it pushes to, while it lasts."""
        self.cause = ""

    def update(self, now: float, step: float, vehicle: VehicleState | None, torque: float, steering: bool) -> bool:
        """Whether a disturbance begins in this cycle. `steering` tells that an intervention moves the car."""
        begins = self._watch(now, step, vehicle, torque, steering)
        self._chassis.cancel(0.0 if self.side is Side.NONE else self._observer.angle, step)
        return begins

    def _watch(self, now: float, step: float, vehicle: VehicleState | None, torque: float, steering: bool) -> bool:
        observer, lasting = self._observer, self.side is not Side.NONE
        if vehicle is None or not self._chassis.has_gyro:
            self._forget()
            observer.restart()
            return False
        chassis = self._chassis
        own = steering * ((chassis.steering_angle or 0.0) - chassis.straight_ahead) / chassis.angle_per_accel()
        braking = chassis.accel < -BRAKING * self._scale
        if self._alone:  # our own move is then the answer to the pull, and must not hide it
            observer.update(step, 0.0, lasting or braking)
        else:
            observer.update(step, torque + BEND_TORQUE * own, lasting)  # as if the driver had made our own move
            self._steered = now if steering else self._steered
        if self._alone and not steering:
            self.side = Side.NONE
            return False
        if lasting:
            self._follow(now)
            return False
        fitted = self._settings.split_grip if braking else self._settings.side_force
        least = self._settings.disturbance_accel * (1.5 if within(now, self._steered, _OWN_STEERING_MEMORY) else 1)
        doubt = observer.doubt * (_BRAKING_DOUBT if braking else 1)
        if not self._strong.held(now, fitted and abs(observer.accel) > least + doubt, _CONFIRM_TIME):
            return False
        self.side = Side.LEFT if observer.accel > 0 else Side.RIGHT
        self.cause = "a pull under braking" if braking else "a side force"
        self._since, self._strongest = now, 0.0
        return True

    def _follow(self, now: float) -> None:
        angle = self._observer.angle
        self._strongest = max(self._strongest, abs(angle))
        gone = self._gone.held(now, abs(angle) < _GONE * self._strongest, _GONE_TIME)
        if gone or elapsed(now, self._since, self._longest) or self._chassis.speed < CRAWL * self._scale:
            self._forget()

    def _forget(self) -> None:
        self.side = Side.NONE
        self._observer.accept()
        self._strong, self._gone = Stopwatch(), Stopwatch()
