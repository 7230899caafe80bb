"""What the chassis is doing, and how it answers the steering, learned while driving.

The model is a single track whose yaw inertia is m·a·b, as it nearly is for cars. Each axle then slips by an angle
proportional to its own lateral acceleration, and mass drops out. The two factors are the axles' compliances, and
their difference is the understeer gradient K. The steering angle obeys

    steering - L·r/v - L·c_rear·dr/dt = K·a_front + offset

so K and the offset follow from a linear regression. No integrator is needed, and none can wind up.
"""

import math
from collections import deque

from lanewarden.config import Config
from lanewarden.config.vehicle import VehicleConfig
from lanewarden.perception.gyro import GyroCheck
from lanewarden.signals import VehicleState
from lanewarden.units import approach, clamp

BEND_TORQUE = 1.0  # Nm that a driver usually gives for each m/s² of a bend
MAX_OFFSET = 0.035  # rad at the road wheels
MAX_EXTRA_UNDERSTEER = 0.005  # above the configured gradient
MAX_CROSSFALL_ACCEL = 1.0  # m/s², a slope of 10 %
MAX_DISTURBANCE = 3.0  # m/s²

_REAR_COMPLIANCE, _HEAVY_REAR_COMPLIANCE = 0.006, 0.010  # rad per m/s²; cars lie between 0.004 and 0.009
_CANCEL_JERK = 12.0  # m/s³
_RECENT_CYCLES = 10
_UNLEARNED_CYCLES = 25  # about as long as it takes to notice a disturbance
_SMOOTHING_TIME = 0.4
_CROSSFALL_TIME = 1.5
_ACCEL_TIME, _DERIVED_ACCEL_TIME = 0.08, 0.4
_LEARNING_SPEED = 8.0  # m/s at full size; below it, yaw rate over speed is mostly noise
_TELLING_ACCEL = 0.25  # m/s² at full size; less is mostly noise and play, which teach too little understeer
_RESIDUAL_DENSITY = 1.5e-8  # rad²·s
_UNDERSTEER_DOUBT, _OFFSET_DOUBT = 0.0015, 0.002  # standard deviations at the start
_OFFSET_DRIFT = 1e-9  # rad²/s
_UNDERSTEER_DRIFT = 2e-10


def rear_compliance(vehicle: VehicleConfig) -> float:
    """A lorry's or a coach's tyres slip further for their load than a car's."""
    return _HEAVY_REAR_COMPLIANCE if vehicle.heavy else _REAR_COMPLIANCE


def plausible(vehicle: VehicleState | None) -> VehicleState | None:
    """The state, unless one of its values is not a number that a vehicle can produce."""
    if vehicle is None:
        return None
    turning = abs(vehicle.yaw_rate or 0.0) <= 20 and abs(vehicle.lateral_accel or 0.0) <= 50
    return vehicle if turning and abs(vehicle.speed) <= 150 and abs(vehicle.steering_angle or 0.0) <= 1.6 else None


class Chassis:
    def __init__(self, config: Config) -> None:
        self.wheelbase = config.vehicle.wheelbase
        self.rear_compliance = rear_compliance(config.vehicle)
        self._gyro = GyroCheck(config)
        self.has_gyro = False
        """If not, `yaw_rate` comes from the steering, and the lane estimator corrects it by the camera."""
        self.speed = self.accel = 0.0
        self.yaw_rate: float | None = None
        self.steering_angle: float | None = None
        self.slip_speed = 0.0
        """Sideways speed of the rear axle."""
        self.crossfall_accel = 0.0
        """Gravity's pull to the left."""
        self.braked_accel = 0.0
        """What a yaw moment from the brakes adds to the rear axle's load, as a lateral acceleration."""
        self.understeer = self._first_understeer = config.vehicle.understeer_gradient
        self.steering_offset = 0.0
        """What the sensor reads when the wheels are straight."""
        self.lateral_accel: float | None = None
        self.disturbance = self.disturbance_step = 0.0
        """The steering angle that cancels a gust or a pull, and its last change. Neither counts against a limit."""
        self._paused = False
        self._learned: deque[tuple[float, float, tuple[float, float, float]]] = deque(maxlen=_UNLEARNED_CYCLES)
        self._max_understeer = self.understeer + MAX_EXTRA_UNDERSTEER
        self._telling_accel = _TELLING_ACCEL * config.road.scale
        self._learning_speed = _LEARNING_SPEED * config.road.scale
        self._covariance = (_UNDERSTEER_DOUBT**2, 0.0, _OFFSET_DOUBT**2)  # understeer, both, offset
        self._recent_angles: deque[float] = deque(maxlen=_RECENT_CYCLES)
        self._rear_accel = 0.0
        self._smooth: tuple[float, float, float] | None = None
        self._running_time = 0.0

    def observe(self, vehicle: VehicleState, step: float) -> None:
        vehicle = self._gyro.measured(vehicle)
        if self._gyro.follows_steering and self.has_gyro:
            self._unlearn()
        self.has_gyro = vehicle.yaw_rate is not None
        if vehicle.accel is not None and abs(vehicle.accel) < 50:
            self.accel += (vehicle.accel - self.accel) * step / (_ACCEL_TIME + step)
        elif self._recent_angles:
            self.accel += (vehicle.speed - self.speed - self.accel * step) / (_DERIVED_ACCEL_TIME + step)
        self.speed = speed = vehicle.speed
        self.lateral_accel = vehicle.lateral_accel
        self.steering_angle = vehicle.steering_angle
        self._recent_angles.append(vehicle.steering_angle or 0.0)
        self.yaw_rate = vehicle.yaw_rate
        if self.yaw_rate is None and vehicle.steering_angle is not None:
            self.yaw_rate = speed * (vehicle.steering_angle - self.steering_offset) / self.effective_wheelbase
        if self.yaw_rate is None or step <= 0:
            return
        self._running_time += step
        slip_time = self.rear_compliance * abs(speed) + step if self._running_time > step else step
        self._rear_accel += (speed * self.yaw_rate - self._rear_accel) * step / slip_time
        if vehicle.lateral_accel is not None:
            pull = clamp(self._rear_accel - vehicle.lateral_accel, -MAX_CROSSFALL_ACCEL, MAX_CROSSFALL_ACCEL)
            self.crossfall_accel += (pull - self.crossfall_accel) * step / min(self._running_time, _CROSSFALL_TIME)
        self.slip_speed = -self.rear_compliance * speed * (self._rear_accel + self.braked_accel - self.crossfall_accel)
        learning = not self._paused and speed > self._learning_speed
        if learning and vehicle.yaw_rate is not None and vehicle.steering_angle is not None:
            self._learned.append((self.understeer, self.steering_offset, self._covariance))
            self._learn(vehicle.steering_angle, vehicle.yaw_rate, step)
        else:
            self._smooth = None

    def cancel(self, angle: float, step: float) -> None:
        """Call it in each cycle with the angle that cancels a disturbance, or with 0."""
        per_accel = self.angle_per_accel()
        most = MAX_DISTURBANCE * per_accel
        angle = approach(self.disturbance, clamp(angle, -most, most), _CANCEL_JERK * per_accel * step)
        self.disturbance, self.disturbance_step = angle, angle - self.disturbance

    def pause_learning(self, paused: bool) -> None:
        """For as long as something other than the steering turns the car. What its onset has taught is undone."""
        if paused and self._learned:
            self.understeer, self.steering_offset, self._covariance = self._learned[0]
            self._learned.clear()
        self._paused = paused

    @property
    def settled(self) -> tuple[float, float]:
        """The understeer gradient and the steering offset, as they were before anything sudden."""
        return self._learned[0][:2] if self._learned else (self.understeer, self.steering_offset)

    @property
    def effective_wheelbase(self) -> float:
        """Steering angle over path curvature, in a steady turn at the present speed."""
        return self.wheelbase + self.understeer * self.speed**2

    @property
    def straight_ahead(self) -> float:
        """The steering angle, as the sensor reads it, that holds a straight course."""
        return self.steering_offset - self.understeer * self.crossfall_accel + self.disturbance

    def angle_per_accel(self) -> float:
        """The steering angle for each m/s² of steady lateral acceleration."""
        return self.effective_wheelbase / max(self.speed**2, 1e-4)

    def angle_per_jerk(self) -> float:
        """The steering rate for each m/s³. It errs on the slow side while the understeer gradient is in doubt."""
        understeer = max(0.0, self.understeer - math.sqrt(max(self._covariance[0], 0.0)))
        return (self.wheelbase + understeer * self.speed**2) / max(self.speed**2, 1e-4)

    def nearest_recent_angle(self, angle: float) -> float:
        """The closest to `angle` that the wheels have just been. The car has hardly answered their move since, so
        a command may start there without a jerk. This catches a wheel that was let go in a bend."""
        return clamp(angle, min(self._recent_angles, default=0.0), max(self._recent_angles, default=0.0))

    def _unlearn(self) -> None:
        """A yaw rate that follows the steering has taught that the tyres do not slip."""
        self.understeer, self.steering_offset = self._first_understeer, 0.0
        self._covariance = (_UNDERSTEER_DOUBT**2, 0.0, _OFFSET_DOUBT**2)
        self._learned.clear()

    def _learn(self, steering: float, yaw_rate: float, step: float) -> None:
        sample = (steering - self.wheelbase * yaw_rate / self.speed, self._rear_accel, yaw_rate)
        previous = self._smooth or sample
        gain = min(1.0, step / _SMOOTHING_TIME)
        excess = previous[0] + (sample[0] - previous[0]) * gain
        rear_accel = previous[1] + (sample[1] - previous[1]) * gain
        smooth_rate = previous[2] + (sample[2] - previous[2]) * gain
        self._smooth = (excess, rear_accel, smooth_rate)
        axle_difference = self.wheelbase * (smooth_rate - previous[2]) / step
        front_accel = rear_accel + axle_difference - self.crossfall_accel
        residual = (
            excess - self.rear_compliance * axle_difference - self.understeer * front_accel - self.steering_offset
        )

        var_k, both, var_offset = self._covariance
        var_k += _UNDERSTEER_DRIFT * step * (var_k < _UNDERSTEER_DOUBT**2)
        var_offset += _OFFSET_DRIFT * step
        front_accel = front_accel if abs(front_accel) > self._telling_accel else 0.0
        along_k, along_offset = var_k * front_accel + both, both * front_accel + var_offset
        # The rear compliance is only assumed, so trust the equation less while the yaw rate changes.
        noise = _RESIDUAL_DENSITY * (1 + math.pow(axle_difference / 0.1, 2)) / step
        spread = along_k * front_accel + along_offset + noise
        var_k, both, var_offset = self._covariance = (
            var_k - along_k**2 / spread,
            both - along_k * along_offset / spread,
            var_offset - along_offset**2 / spread,
        )
        understeer = self.understeer + along_k / spread * residual
        self.understeer = clamp(understeer, 0.0, self._max_understeer)
        # In a steady bend the two can stand in for each other. What the limit takes from one, the other must give
        # back, or the offset runs away.
        offset = self.steering_offset + along_offset / spread * residual + both / var_k * (self.understeer - understeer)
        self.steering_offset = clamp(offset, -MAX_OFFSET, MAX_OFFSET)
