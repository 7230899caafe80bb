"""Tells how far something other than the steering turns the car: wind, a pull, or brakes that bite on one side.

In the model of `chassis`, the steering angle explains the yaw rate, its change and the lateral acceleration. What it
leaves unexplained is also the angle that cancels the disturbance.
"""

from lanewarden.world.chassis import Chassis

_YAW_TIME, _RESIDUAL_TIME = 0.05, 0.07  # s of smoothing
_USUAL_TIME = 1.5  # s; what comes more slowly is not sudden
_WARM_UP = 1.5  # s, while the steering offset is being learned
_TORQUE_TIME = 0.15
_TORQUE_PLAY = 0.3  # Nm of friction and tremor
_DOUBT_PER_TORQUE = 0.8  # m/s² for each Nm
_DOUBT_TIME = 0.7


class DisturbanceObserver:
    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self._smooth: tuple[float, float] | None = None  # the yaw rate, and the angle left over
        self._residual = self._usual = self._torque = self._usual_torque = self._running_time = 0.0
        self.doubt = 0.0
        """How much of `accel` may be the model's own error, because the driver has just moved the wheel; m/s²."""

    @property
    def angle(self) -> float:
        """The road-wheel angle that cancels what has come on suddenly."""
        return self._residual - self._usual

    @property
    def accel(self) -> float:
        """The lateral acceleration that this gives a car whose wheel is held still."""
        chassis = self._chassis
        return -self.angle * chassis.speed**2 / (chassis.wheelbase + chassis.settled[0] * chassis.speed**2)

    def accept(self) -> None:
        """Take the present state for the usual one."""
        self._usual = self._residual

    def restart(self) -> None:
        self._smooth, self._running_time = None, 0.0
        self.accept()

    def update(self, step: float, torque: float, lasting: bool) -> None:
        """While `lasting`, a disturbance does not become the usual state."""
        chassis = self._chassis
        if chassis.yaw_rate is None or chassis.steering_angle is None or chassis.speed < chassis.wheelbase:
            self.restart()
            return
        accel = chassis.speed * chassis.yaw_rate if chassis.lateral_accel is None else chassis.lateral_accel
        understeer, offset = chassis.settled
        left_over = chassis.steering_angle - offset - chassis.wheelbase * chassis.yaw_rate / chassis.speed
        left_over -= understeer * accel
        yaw_rate, smooth = self._smooth or (chassis.yaw_rate, left_over)
        yaw_accel = (chassis.yaw_rate - yaw_rate) / (_YAW_TIME + step)
        smooth = _follow(smooth, left_over, step, _YAW_TIME)
        self._smooth = (yaw_rate + yaw_accel * step, smooth)
        swinging = chassis.wheelbase * (chassis.rear_compliance + understeer / 2) * yaw_accel
        self._residual = _follow(self._residual, smooth - swinging, step, _RESIDUAL_TIME)

        self._running_time += step
        self._torque = _follow(self._torque, torque, step, _TORQUE_TIME)
        if self._running_time < _WARM_UP:
            self._usual, self._usual_torque = self._residual, self._torque
        elif not lasting:
            self._usual = _follow(self._usual, self._residual, step, _USUAL_TIME)
        self._usual_torque = _follow(self._usual_torque, self._torque, step, _USUAL_TIME)
        steered = abs(self._torque - self._usual_torque) - _TORQUE_PLAY
        self.doubt = max(_follow(self.doubt, 0.0, step, _DOUBT_TIME), _DOUBT_PER_TORQUE * steered)


def _follow(value: float, target: float, step: float, time: float) -> float:
    return value + (target - value) * step / (time + step)
