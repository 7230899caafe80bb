"""Checks of the vehicle's state against physics, and against itself."""

from lanewarden.checks.ranges import MAX_SPEED
from lanewarden.config import Config
from lanewarden.signals import Lanes, VehicleState
from lanewarden.timing import StepTimer, Stopwatch

# Speeds are at full size.
_REVERSING_LIMIT = 12.0  # m/s; nobody reverses faster
_STANDING = 0.01  # m/s
_ROLLING = 5.0  # m/s
_HARDEST_BRAKING = 15.0  # m/s²
_GENTLE_BRAKING = 2.0  # m/s²; a stop that began with the fault is over by the time that this takes

_TURNING = 0.6  # m/s² that two signals must both show before their signs are compared
_LIKE_SIZE = 3.0
_OPPOSED_TIME = 0.6  # s; the yaw rate lags the steering by less
_FLIPPED_TIME = 0.1  # s, where more speaks for a fault
_OPPOSED_TO_LANE_TIME = 2.5  # s; by then a car that really turned the other way would have left its lane
_RECOVERY_TIME = 2.0  # s
_OFFSET_TIME = 5.0  # s


class SpeedCheck:
    """A speed signal that breaks often reads zero. That must not pass for a standstill."""

    def __init__(self, config: Config) -> None:
        self._scale = config.road.scale
        self._last: VehicleState | None = None
        self._dropped = False

    def defect(self, vehicle: VehicleState) -> str | None:
        if not abs(vehicle.speed) <= MAX_SPEED:
            return "the speed is impossible"
        if vehicle.speed < -_REVERSING_LIMIT * self._scale:
            return "the speed has the wrong sign"
        last = self._last
        if last is not None and vehicle.speed <= 0:
            since = abs(vehicle.stamp - last.stamp)
            self._dropped |= last.speed > _HARDEST_BRAKING * since + _ROLLING * self._scale
            if self._dropped and vehicle.speed < 0:
                return "the speed has the wrong sign"
            if self._dropped and last.speed > _GENTLE_BRAKING * self._scale * since:
                return "the speed dropped to zero at once"
        self._last, self._dropped = vehicle, False
        return None


class SignCheck:
    """In a turn, the yaw rate points the same way as the accelerometer, the steering and the bend of the lane.

    Countersteering against a gust or split grip is no fault. So the steering's word counts only until it has once been
    seen to agree, or when one of the two has just flipped.
    """

    def __init__(self, config: Config) -> None:
        self._vehicle = config.vehicle
        self._timer = StepTimer()
        self._offset = 0.0
        self._before = (0.0, 0.0)
        self._proven = self._flipped = False
        self._opposed, self._agreed = Stopwatch(), Stopwatch()
        self.fault: str | None = None

    def observe(self, now: float, vehicle: VehicleState, lanes: Lanes | None) -> None:
        step, speed = self._timer.step(now), vehicle.speed
        if vehicle.yaw_rate is None or abs(speed) < _STANDING:
            return
        turned = speed * vehicle.yaw_rate
        if vehicle.steering_angle is not None:
            other = self._steered(vehicle.steering_angle, speed, turned, step)
            patience, fault = _OPPOSED_TIME, "yaw rate and steering angle have opposite signs"
            if _mirrored(other, self._before[0]) or _mirrored(turned, self._before[1]):
                self._proven, self._flipped = False, True
            self._before = (other, turned)
            if self._flipped or _mirrored(turned, vehicle.lateral_accel or 0.0):
                patience = _FLIPPED_TIME
        else:
            line = lanes and not lanes.guessed and (lanes.left or lanes.right)
            other = line.curvature * speed**2 if line else 0.0
            patience, fault = _OPPOSED_TO_LANE_TIME, "the yaw rate and the bend of the lane have opposite signs"
        if self._opposed.held(now, _mirrored(other, turned) and not self._proven, patience):
            self.fault = fault
        if self._agreed.held(now, _mirrored(other, -turned), _RECOVERY_TIME):
            self.fault, self._proven, self._flipped = None, vehicle.steering_angle is not None, False

    def _steered(self, angle: float, speed: float, turned: float, step: float) -> float:
        """The lateral acceleration that the steering asks for. Its offset is learned on the straights."""
        per_accel = self._vehicle.wheelbase / speed**2 + self._vehicle.understeer_gradient
        steered = (angle - self._offset) / per_accel
        if abs(turned) < _TURNING / 2 and speed > _ROLLING:
            self._offset += (steered - turned) * per_accel * step / _OFFSET_TIME
        return steered


def _mirrored(one: float, other: float) -> bool:
    """Whether two lateral accelerations are opposite, and of a like size."""
    smaller, larger = sorted((abs(one), abs(other)))
    return one * other < 0 and smaller > _TURNING and larger < _LIKE_SIZE * smaller
