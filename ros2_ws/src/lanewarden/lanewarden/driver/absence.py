"""How sure it is that nobody steers, from how far the car has drifted under a wheel that nobody worked."""

import math

from lanewarden.driver.torque import TorqueFilter
from lanewarden.units import clamp

_NO_HAND = 0.03  # Nm; a wheel with no torque at all tells twice as fast
_HELD, _STEERING_BACK = 0.2, 0.08  # Nm and m/s² at full size; a wheel that is held against the drift tells half as fast
_COUNTED_DRIFT = 0.5  # m/s at full size; a faster one leaves no time to tell
_UNSTEERED = (0.15, 0.28)  # m of drift, between which the driver comes to count as absent


class Absence:
    def __init__(self, torque: TorqueFilter) -> None:
        self._torque = torque
        self._slack_for = 0.0

    def update(self, step: float, unsteered_for: float, drift: float, steered_accel: float) -> float:
        """From 0 for a driver who is steering to 1 for one who is not.

        `drift` is the sideways speed, and `steered_accel` what the wheel's angle gives, both at full size.
        """
        torque = abs(self._torque.smooth)
        self._slack_for = min(self._slack_for + step * (torque < _NO_HAND), unsteered_for)
        drifted = (unsteered_for + self._slack_for) * min(abs(drift), _COUNTED_DRIFT)
        if torque > _HELD and math.copysign(1.0, drift) * steered_accel < -_STEERING_BACK:
            drifted /= 2
        return clamp((drifted - _UNSTEERED[0]) / (_UNSTEERED[1] - _UNSTEERED[0]), 0.0, 1.0)
