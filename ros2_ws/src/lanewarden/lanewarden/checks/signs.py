"""Notices a yaw rate or steering angle with the wrong sign. Each is compared as the lateral acceleration it implies."""

from collections import deque

from lanewarden.config import Config
from lanewarden.signals import Lanes, VehicleState
from lanewarden.timing import StepTimer, Stopwatch

_TURNING = 0.6  # m/s² that two signals must both show before their signs are compared
_SLIGHT_TURN = 0.25  # m/s², where more than their signs speaks for a fault
_LIKE_SIZE = 3.0
_SAME_SIZE = 1.5
_OPPOSED_TIME = 0.6  # s; the yaw rate lags the steering by less
_SUSPECT_TIME = 0.16  # s
_OPPOSED_TO_LANE_TIME = 2.5  # s; by then a car that really turned the other way would have left its lane
_RECOVERY_TIME = 2.0  # s
_OFFSET_TIME = 5.0  # s
_STANDING = 0.01  # m/s
_ROLLING = 5.0  # m/s


class SignCheck:
    """Countersteering against a gust or split grip is no fault. So once steering and yaw rate have been seen to agree,
    it takes more than their disagreement: the accelerometer's word, or a steady value that turns into its opposite.
    """

    def __init__(self, config: Config) -> None:
        self._vehicle = config.vehicle
        self._brakes_steer = config.lane_keep.actuator == "brakes"  # the free wheel then turns against the yaw
        self._timer = StepTimer()
        self._offset = 0.0
        self._before: deque[tuple[float, float]] = deque([(0.0, 0.0)] * 2, maxlen=2)
        self._stamp: float | None = None
        self._proven = self._flipped = False
        self._opposed, self._suspected, self._agreed = Stopwatch(), Stopwatch(), Stopwatch()
        self.suspect = False
        """The newest message is likely wrong, though it is too early to call that a fault."""
        self.fault: str | None = None

    def observe(self, vehicle: VehicleState, lanes: Lanes | None) -> None:
        now, speed = vehicle.stamp, vehicle.speed
        if now == self._stamp:
            return
        self._stamp, self.suspect = now, False
        if vehicle.yaw_rate is None or abs(speed) < _STANDING:
            return
        turned = speed * vehicle.yaw_rate
        if vehicle.steering_angle is None:
            line = lanes and not lanes.guessed and (lanes.left or lanes.right)
            other = line.curvature * speed**2 if line else 0.0
            if self._opposed.held(now, _mirrored(other, turned), _OPPOSED_TO_LANE_TIME):
                self.fault = "the yaw rate and the bend of the lane have opposite signs"
        else:
            other = self._steered(vehicle.steering_angle, speed, turned, self._timer.step(now))
            self.suspect = self._is_suspect(other, turned, vehicle.lateral_accel or 0.0)
            unproven = not (self._proven or self._brakes_steer)
            opposed = self._opposed.held(now, unproven and _mirrored(other, turned), _OPPOSED_TIME)
            if self._suspected.held(now, self.suspect, _SUSPECT_TIME) or opposed:
                self.fault, self._proven = "yaw rate and steering angle have opposite signs", False
        if self._agreed.held(now, _mirrored(other, -turned), _RECOVERY_TIME):
            self.fault, self._proven = None, vehicle.steering_angle is not None

    def _is_suspect(self, steered: float, turned: float, felt: float) -> bool:
        opposed = _mirrored(steered, turned, _SLIGHT_TURN)
        self._flipped = opposed and (self._flipped or self._flips(steered, turned))
        self._before.append((steered, turned))
        return self._flipped or (opposed and _mirrored(felt, turned, _SLIGHT_TURN))

    def _flips(self, steered: float, turned: float) -> bool:
        return any(
            _mirrored(new, old, _SLIGHT_TURN, _SAME_SIZE) and _mirrored(new, older, _SLIGHT_TURN, _SAME_SIZE)
            for new, old, older in zip((steered, turned), *self._before, strict=True)
        )

    def _steered(self, angle: float, speed: float, turned: float, step: float) -> float:
        """The steering's offset is learned on the straights."""
        per_accel = self._vehicle.wheelbase / speed**2 + self._vehicle.understeer_gradient
        steered = (angle - self._offset) / per_accel
        if abs(turned) < _SLIGHT_TURN and speed > _ROLLING:
            self._offset += (steered - turned) * per_accel * step / _OFFSET_TIME
        return steered


def _mirrored(one: float, other: float, least: float = _TURNING, ratio: float = _LIKE_SIZE) -> bool:
    """Whether two values are opposite, and of a like size."""
    if one * other >= 0:
        return False
    smaller, larger = min(abs(one), abs(other)), max(abs(one), abs(other))
    return smaller > least and larger < ratio * smaller
