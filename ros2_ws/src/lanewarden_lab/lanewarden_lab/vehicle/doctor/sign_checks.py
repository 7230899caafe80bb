"""Signs and units of the vehicle's signals, from a drive forwards with some steering in it."""

from collections.abc import Iterator, Sequence

import numpy as np

from lanewarden.checks.ranges import CONTROL_RANGES
from lanewarden.config import Config
from lanewarden.perception.gyro import GyroCheck
from lanewarden.signals import DriverControls, VehicleState
from lanewarden.units import KMH
from lanewarden_lab.vehicle.doctor.findings import Finding

_MOVING = 1.0  # m/s at full size
_LEAST_SAMPLES = 20
_LEAST_SWING = 0.1  # m/s², the standard deviation of a turn that shows signs
_CLEAR = 0.5  # correlation
_MOST_RATIO = 2.0
_MOST_TURN = 12.0  # m/s², more than tyres give
_DRIVE_AGAIN = "run it again while driving forwards and weaving gently"


def check_signs(
    states: Sequence[VehicleState], controls: Sequence[DriverControls], config: Config
) -> Iterator[Finding]:
    if states:
        yield from _check_motion(states, controls, config)
    for name, (low, high) in CONTROL_RANGES.items():
        values = [value for each in controls if (value := getattr(each, name)) is not None]
        if wrong := [value for value in values if not low <= value <= high]:
            yield Finding("problem", "Units", f"{name} reads {wrong[0]:g}", "give torque in Nm, and pedals from 0 to 1")
    if controls and all(each.steering_torque is None for each in controls):
        text = "the driver's controls have no steering torque, so the stack warns but never steers"
        yield Finding("problem", "Signals", text, "supply it, and see that no other system is steering")


def _check_motion(
    states: Sequence[VehicleState], controls: Sequence[DriverControls], config: Config
) -> Iterator[Finding]:
    if all(each.steering_angle is None for each in states):
        text = "there is no steering angle, so the stack warns but never steers"
        yield Finding("problem", "Signals", text, "publish VehicleState with it, or choose an adapter.type that has it")
    moving = [each for each in states if abs(each.speed) > _MOVING * config.road.scale]
    if len(moving) < _LEAST_SAMPLES:
        yield Finding("warning", "Signs", "not checked: the vehicle stands", _DRIVE_AGAIN)
        return
    names = ("stamp", "speed", "yaw_rate", "steering_angle", "lateral_accel")
    stamps, speed, yaw_rate, angle, felt = (np.array([getattr(each, name) for each in moving], float) for name in names)
    if np.median(speed) < 0:
        how = ": set adapter.ackermann.negate_odometry" * (config.adapter.type == "ackermann")
        yield Finding(
            "problem", "Signs", "the speed is negative", f"unless you are reversing, turn its sign round{how}"
        )
        return
    if np.median(speed) > (top := 1.5 * config.lane_keep.max_speed_kmh * KMH):
        yield Finding("problem", "Units", f"the speed is above {top:.0f} m/s", "give it in m/s, and check --profile")
        return
    vehicle = config.vehicle
    turned, steered = speed * yaw_rate, angle / (vehicle.wheelbase / speed**2 + vehicle.understeer_gradient)
    if np.any(abs(turned) > _MOST_TURN) and np.nanmean(abs(turned)) > _MOST_TURN / 4:
        yield Finding("problem", "Units", "the yaw rate is more than tyres allow", "give it in rad/s")
        return
    remedy = "give the road wheels' angle in rad, and check vehicle.wheelbase and vehicle.steering_ratio"
    gyro = GyroCheck(config)
    for state in moving:
        gyro.measured(state)
    if gyro.follows_steering:
        how = "follows from the steering" if np.any(yaw_rate) else "never changes"
        text = f"the yaw rate {how}, so the camera stands in for it, and the steering's sign is not checked"
        yield Finding("warning", "Signals", text, "see that the angle is positive in a left turn")
        return
    yield from _compare("the steering angle", steered, "the yaw rate", turned, remedy)
    yield from _compare(
        "the lateral acceleration", felt, "the yaw rate", turned, "give it in m/s², and the speed in m/s"
    )
    torques = [(each.stamp, each.steering_torque) for each in controls if each.steering_torque is not None]
    if torques and not config.adapter.estimates_torque:
        times, values = zip(*torques, strict=True)
        yield from _compare("the driver's torque", np.interp(stamps, times, values), "the steering angle", steered, "")


def _compare(name: str, values: np.ndarray, other: str, reference: np.ndarray, units: str) -> Iterator[Finding]:
    """With `units`, the remedy for a wrong size, both must also be of a size."""
    known = np.isfinite(values) & np.isfinite(reference)
    if known.sum() < _LEAST_SAMPLES:
        return
    values, reference = values[known], reference[known]
    swing, spread = float(reference.std()), float(values.std())
    if max(swing, spread if units else 0.0) < _LEAST_SWING:
        yield Finding("warning", "Signs", f"{name} is not checked: there was too little steering", _DRIVE_AGAIN)
        return
    if not (swing and spread):
        yield Finding(
            "problem", "Signals", f"{other if spread else name} never changes", "see that it is really measured"
        )
        return
    agreement, ratio = float(np.corrcoef(values, reference)[0, 1]), spread / swing
    if agreement < -_CLEAR:
        remedy = "all must be positive in a left turn; turn round the one that is not"
        yield Finding("problem", "Signs", f"{name} and {other} have opposite signs", remedy)
    elif agreement < _CLEAR:
        yield Finding("warning", "Signs", f"{name} does not clearly follow {other}", _DRIVE_AGAIN)
    elif units and not 1 / _MOST_RATIO < ratio < _MOST_RATIO:
        yield Finding("problem", "Units", f"{name} is {ratio:.2g} times what {other} implies", units)
    else:
        yield Finding("ok", "Signs", f"{name} agrees with {other}")
