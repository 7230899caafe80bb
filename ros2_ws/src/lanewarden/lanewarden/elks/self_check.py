"""Whether lane keeping's inputs are fit to act on (ELKS 6.1)."""

import math

from lanewarden.config import Config
from lanewarden.control.chassis import Chassis, plausible
from lanewarden.signals import CameraHealth, Snapshot, fresh
from lanewarden.timing import Stopwatch, elapsed

START_UP_TIME = 1.0  # s that the first messages may take

_TURNING = 0.6  # m/s² that both steering and yaw rate must show before their signs are compared
_WRONG_SIGN_TIME = 0.6
_RECOVERY_TIME = 2.0
_REVERSING_LIMIT = 12.0  # m/s at full size; nobody reverses faster


class SelfCheck:
    def __init__(self, config: Config) -> None:
        self._timeouts = config.timeouts
        self._reversing_limit = _REVERSING_LIMIT * config.road.scale
        self._started: float | None = None
        self._opposed, self._agreed = Stopwatch(), Stopwatch()
        self._wrong_sign = False

    def starting(self, now: float) -> bool:
        self._started = now if self._started is None else self._started
        return not elapsed(now, self._started, START_UP_TIME)

    def fault(self, now: float, inputs: Snapshot, chassis: Chassis) -> str | None:
        """What keeps the function from both warning and correcting."""
        if inputs.vehicle is None or inputs.lanes is None:
            return "no vehicle speed" if inputs.vehicle is None else "no camera picture"
        if fresh(inputs.vehicle, now, self._timeouts.vehicle) is None:
            return "vehicle signals lost"
        if plausible(inputs.vehicle) is None:
            return "vehicle signals implausible"
        if inputs.vehicle.speed < -self._reversing_limit:
            return "the speed has the wrong sign"
        if self._signs_disagree(now, chassis):
            return "yaw rate and steering angle have opposite signs"
        if fresh(inputs.lanes, now, self._timeouts.lanes) is None:
            return "camera lost"
        health = inputs.lanes.health
        if health is not CameraHealth.OK and not (health is CameraHealth.BAD_CALIBRATION and inputs.lanes.guessed):
            return f"camera {str(health).replace('_', ' ')}: {inputs.lanes.reason}"
        return None

    def steering_fault(self, now: float, inputs: Snapshot) -> str | None:
        """What has failed that only correcting needs."""
        if inputs.lanes is not None and inputs.lanes.health is CameraHealth.BAD_CALIBRATION:
            return f"bad camera calibration: {inputs.lanes.reason}"
        if inputs.controls is None:
            return None
        if fresh(inputs.controls, now, self._timeouts.controls) is None:
            return "driver controls lost"
        if not math.isfinite(inputs.controls.steering_torque or 0.0):
            return "steering torque implausible"
        return None

    def _signs_disagree(self, now: float, chassis: Chassis) -> bool:
        if chassis.steering_angle is not None and chassis.yaw_rate is not None:
            steered = (chassis.steering_angle - chassis.steering_offset) / chassis.angle_per_accel()
            turned = abs(chassis.speed) * chassis.yaw_rate * math.copysign(1, chassis.speed)
            turning = min(abs(steered), abs(turned)) > _TURNING
            if self._opposed.held(now, turning and steered * turned < 0, _WRONG_SIGN_TIME):
                self._wrong_sign = True
            if self._agreed.held(now, turning and steered * turned > 0, _RECOVERY_TIME):
                self._wrong_sign = False
        return self._wrong_sign


def missing_for_steering(inputs: Snapshot) -> str | None:
    """What correcting needs and this vehicle or recording has never supplied."""
    missing = []
    if inputs.controls is None or inputs.controls.steering_torque is None:
        missing.append("driver torque")
    if inputs.vehicle is None or inputs.vehicle.steering_angle is None:
        missing.append("steering angle")
    if inputs.lanes is not None and inputs.lanes.guessed:
        missing.append("camera calibration")
    return "no " + ", no ".join(missing) if missing else None
