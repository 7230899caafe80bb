"""Every input and output, with its range and its effect (ELKS Annex 3, 3.2.1 and 3.2.2)."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import NamedTuple

from lanewarden.checks import ranges
from lanewarden.config import Config
from lanewarden.control import yaw_brake
from lanewarden.signals import SENSOR_SIGNALS, SIGNAL_TYPES, Choice
from lanewarden.stack import FUNCTIONS
from lanewarden_lab.assess.report.wording import figure

_INPUTS = {
    "vehicle.speed": "Decides whether each function is in its speed range. Scales the steering and the gaps.",
    "vehicle.yaw_rate": "Carries the lane from a picture's moment to the present. Shows a disturbance.",
    "vehicle.steering_angle": "Closes the steering loop, and shows whether the actuator follows.",
    "vehicle.accel": "Optional. The vehicle's own acceleration, for predictions.",
    "vehicle.lateral_accel": "Optional. Shows the road's crossfall.",
    "status.powertrain_on": "A new power cycle starts the lamp check, and undoes switching off and muting.",
    **dict.fromkeys(
        ("status.trailer", "status.towed", "status.off_road", "status.esc_off"), "Deactivates lane keeping."
    ),
    **dict.fromkeys(("status.esc_active", "status.aebs_active", "status.other_steering"), "Suppresses lane keeping."),
    "controls.steering_torque": "Overrides an intervention, shows an intended manoeuvre, and is a sign of life.",
    "controls.hands_on": "Optional. A new touch is a sign of life.",
    "controls.accelerator": "A sign of life. Kickdown suppresses lane keeping; a stroke overrides the stop.",
    "controls.brake": "A sign of life. Firm braking suppresses lane keeping, and overrides the stop.",
    "controls.indicator": "Suppresses lane keeping on that side. A sign of life.",
    "controls.seat_occupied": "Optional. An empty seat brings the driver warning forward.",
    "controls.belt_fastened": "Optional. An open belt brings the driver warning forward.",
    "controls.lane_keep_button": "Pressed, it mutes the departure warning. Held, it switches lane keeping off.",
    "controls.stop_button": "Held, it asks for a stop. Tapped, it ends one.",
    "objects.objects": "Place, velocity and size of other road users, for gaps, following and emergency steering.",
    "road.road_type": "No lane is changed on an urban road.",
    "road.left_hand_traffic": "Tells on which side the slower lanes lie.",
    "road.two_way": "Bars the side of oncoming traffic.",
    "road.speed_limit": "The speed assumed for a vehicle that is not yet seen behind.",
    **dict.fromkeys(("road.lanes", "road.lane"), "Optional. Tells how many lanes lie between us and the stop area."),
    **dict.fromkeys(
        ("road.shoulder_width", "road.shoulder_length", "road.median_shoulder_width"),
        "Optional. Tells whether a shoulder can take the vehicle.",
    ),
    "cabin.eyes": "Optional. Closed eyes or a lost face bring the driver warning forward.",
    "cabin.eye_opening": "None. It is the measure behind the state of the eyes.",
    "cabin.head_pitch": "Optional. A lowered head brings the driver warning forward.",
    "cabin.gaze_yaw": "Optional. A long look to the side brings the driver warning forward.",
    "link.armed": "Whether commands reach the vehicle. The actuators are checked only then.",
    "link.fault": "Lights the failure lamp.",
}
_OUTPUTS = {
    "command.steering_source": "Names the function that steers. With none, the command holds no steering authority.",
    "command.steering_angle": "Through the vehicle's steering servo, at the road wheels.",
    "command.torque_limit": "Through the steering servo, which must keep to it, so that the driver can push through.",
    "command.controls_speed": "True only in a stop, or while the guard brakes. Otherwise the driver sets the speed.",
    "command.guard": "Tells the guard's steering and braking from a correction and a stop.",
    "command.accel": "Through the vehicle's brake and engine control.",
    "command.yaw_moment": "Through the vehicle's brake control, by braking single wheels.",
    **dict.fromkeys(("command.hazards", "command.indicator", "command.horn"), "Through the vehicle's body control."),
    "command.emergency_call": "A request to the vehicle's emergency call unit.",
    **dict.fromkeys(
        ("warnings.departure", "warnings.optical", "warnings.failure", "warnings.deactivated", "warnings.guard"),
        "A lamp in the vehicle's instruments, or on the dashboard of live_view.",
    ),
    "warnings.acoustic": "Through the vehicle's sounder, or the dashboard of live_view.",
    "warnings.haptic": "Through the wheel or the seat, where fitted.",
}
_UNITS = {"yaw_rate": "rad/s", "steering_angle": "rad", "lateral_accel": "m/s²", "steering_torque": "Nm"}
_ANNOTATIONS = ("stamp", "reason", "picture_stamp")  # they control nothing


class Variable(NamedTuple):
    name: str
    range: str
    effect: str


def inputs(config: Config) -> list[Variable]:
    """A value outside its range is refused as implausible."""
    screened = {"vehicle": ranges.VEHICLE_RANGES, "controls": ranges.CONTROL_RANGES}
    spans = {
        f"{signal}.{name}": _span(*limits, _UNITS.get(name, ""))
        for signal, table in screened.items()
        for name, limits in table.items()
    } | {
        "vehicle.speed": f"up to {figure(ranges.MAX_SPEED, 'm/s')}",
        "vehicle.accel": "m/s²",
        "objects.objects": f"up to {ranges.MAX_OBJECTS} objects",
        "road.speed_limit": f"up to {figure(ranges.MAX_SPEED, 'm/s')}",
        **dict.fromkeys(("road.lanes", "road.lane"), "a count; 1 is the slowest"),
        **dict.fromkeys(("road.shoulder_width", "road.shoulder_length", "road.median_shoulder_width"), "m, from 0"),
        "cabin.eye_opening": "1 is the driver's usual",
        "cabin.head_pitch": "rad below the usual",
        "cabin.gaze_yaw": "rad to the left of the usual",
    }
    camera = Variable(
        config.topics.image, "colour or grey, raw or compressed", "The lane's lines, their kinds, and the paved width."
    )
    return [camera, *_variables(SENSOR_SIGNALS, spans, _INPUTS)]


def outputs(config: Config) -> list[Variable]:
    gate, angle = config.gate, config.vehicle.max_steering_angle
    spans = {
        "command.steering_angle": f"{_span(-angle, angle, 'rad')}, within {figure(gate.max_lateral_accel, 'm/s²')} "
        f"and {figure(gate.max_lateral_jerk, 'm/s³')} sideways",
        "command.torque_limit": _span(0, gate.max_torque, "Nm"),
        "command.accel": _span(-gate.max_decel, gate.max_accel, "m/s²"),
        "command.yaw_moment": "0: not fitted",
    }
    if config.lane_keep.actuator == "brakes":
        most = yaw_brake.MAX_ACCEL * yaw_brake.moment_per_accel(config.vehicle)
        spans["command.yaw_moment"] = _span(-most, most, "Nm")
    return _variables(FUNCTIONS["command_gate"].writes, spans, _OUTPUTS)


def _variables(signals: Iterable[str], spans: Mapping[str, str], effects: Mapping[str, str]) -> list[Variable]:
    """The list comes from the signals themselves. A test holds that no entry is left blank."""
    kinds = {
        f"{signal}.{field.name}": field.type
        for signal in signals
        for field in fields(SIGNAL_TYPES[signal])
        if field.name not in _ANNOTATIONS
    }
    return [Variable(name, spans.get(name) or _choices(kind), effects.get(name, "")) for name, kind in kinds.items()]


def _choices(kind: object) -> str:
    if isinstance(kind, type) and issubclass(kind, Choice):
        return ", ".join(str(choice).replace("_", " ") for choice in kind)
    return "true, false" if kind in (bool, bool | None) else ""


def _span(low: float, high: float, unit: str) -> str:
    return f"{figure(low)} to {figure(high, unit)}"
