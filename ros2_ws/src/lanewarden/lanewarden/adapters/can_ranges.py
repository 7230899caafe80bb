"""Refuses a CAN map whose signals cannot carry what the stack will command. DBCs often state wrong ranges."""

from collections.abc import Mapping

from lanewarden.adapters.can_frames import FrameCodec
from lanewarden.config import Config
from lanewarden.config.can import CanSignal
from lanewarden.control.braking import FIRM_DECEL
from lanewarden.errors import InputError
from lanewarden.units import KMH

_CORRECTION_ACCEL = 1.0  # m/s² at the lowest speed of lane keeping
_SIDES = ("indicator", "departure")


def check_outputs(codec: FrameCodec, outputs: Mapping[str, CanSignal], config: Config) -> None:
    for quantity, entry in outputs.items():
        needed = _least_needed(quantity, config)
        if entry.values and (lacking := [value for value in needed if value and value not in entry.values.values()]):
            raise InputError(
                f"'adapter.can.outputs' has no value of {entry.signals[0]} for {quantity} = {lacking[0]:g}"
            )
        sent = [*map(float, entry.values)] or [(value - entry.offset) / entry.scale for value in needed]
        for name in entry.signals:
            _check(codec, name, min(sent), max(sent), quantity)
    for name, value in config.adapter.can.constants.items():
        _check(codec, name, value, value, "its constant")


def _least_needed(quantity: str, config: Config) -> tuple[float, ...]:
    """What any correction or stop may ask for. A rarer command beyond the range lights the failure lamp."""
    vehicle, speed = config.vehicle, max(config.lane_keep.min_speed_kmh * KMH, 1.0)
    angle = min(
        _CORRECTION_ACCEL * (vehicle.wheelbase / speed**2 + vehicle.understeer_gradient), vehicle.max_steering_angle
    )
    moment = _CORRECTION_ACCEL * vehicle.mass * vehicle.wheelbase / 2 * (config.lane_keep.actuator == "brakes")
    return {
        "steering_angle": (-angle, angle),
        "steering_wheel_angle": (-angle * vehicle.steering_ratio, angle * vehicle.steering_ratio),
        "torque_limit": (0.0, config.lane_keep.override_torque),
        "accel": (-min(FIRM_DECEL * config.road.scale, config.gate.max_decel), 0.0),
        "yaw_moment": (-moment, moment),
    }.get(quantity, (0, 1, 2) if quantity in _SIDES else (0, 1))


def _check(codec: FrameCodec, name: str, least: float, most: float, purpose: str) -> None:
    (low, high), (lowest, highest) = codec.range_of(name), codec.bit_range_of(name)
    step = abs(codec.signals[name].scale) / 2
    if low - step <= least and most <= high + step:
        return
    problem = f"{name} carries {low:g} to {high:g}, and {purpose} needs {least:.3g} to {most:.3g}"
    if lowest - step <= least and most <= highest + step:
        remedy = f"if that range is wrong, overrule it in 'adapter.can.ranges': {{{name}: [{lowest:g}, {highest:g}]}}"
    else:
        remedy = "its bits hold no more, so check the scale and the offset in 'adapter.can.outputs'"
    raise InputError(f"{problem}; {remedy}")
