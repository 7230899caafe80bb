"""How sure it is that nobody steers, from how far the car has drifted under a wheel that nobody worked."""

from lanewarden.driver.torque import TorqueFilter
from lanewarden.units import clamp

_NO_HAND = 0.03  # Nm; a wheel with no torque at all tells twice as fast
_COUNTED_DRIFT = 0.5  # m/s at full size; a faster one leaves no time to tell
_UNSTEERED = (0.15, 0.28)  # m of drift, between which the driver comes to count as absent


class Absence:
    def __init__(self, torque: TorqueFilter) -> None:
        self._torque = torque
        self._slack_for = 0.0

    def update(self, step: float, unsteered_for: float, drift: float) -> float:
        """From 0 for a driver who is steering to 1 for one who is not. `drift` is the sideways speed at full size."""
        self._slack_for = min(self._slack_for + step * (abs(self._torque.smooth) < _NO_HAND), unsteered_for)
        drifted = (unsteered_for + self._slack_for) * min(abs(drift), _COUNTED_DRIFT)
        return clamp((drifted - _UNSTEERED[0]) / (_UNSTEERED[1] - _UNSTEERED[0]), 0.0, 1.0)
