"""Autoware's control, gear and light commands, and its request for a control mode."""

import time
from functools import partial
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile

from lanewarden.adapters.autoware import AutowareVehicle, Control
from lanewarden.adapters.autoware_mode import Mode
from lanewarden.adapters.autoware_trial import Trial, try_modes
from lanewarden.config import Config
from lanewarden.signals import Side, VehicleCommand, Warnings
from lanewarden_ros.adapters.feeds import autoware_feeds
from lanewarden_ros.adapters.port import Port, foreign_class
from lanewarden_ros.transport import ENCODER

MODE_SERVICE = "/control/control_mode_request"
MODE_REQUEST = "autoware_vehicle_msgs/srv/ControlModeCommand"

_CONTROL, _GEAR, _HAZARDS, _INDICATORS = (
    f"/control/command/{name}_cmd" for name in ("control", "gear", "hazard_lights", "turn_indicators")
)
_QOS = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_ANY_GEAR, _DRIVE = 0, 2
_OFF, _ON = 1, 2  # 0 would leave the lights as they are
_SIDES = {Side.NONE: _OFF, Side.LEFT: 2, Side.RIGHT: 3}


class AutowarePort(Port):
    services = (MODE_SERVICE,)

    def __init__(self, config: Config, engaged: bool = False) -> None:
        super().__init__(config)
        self._vehicle = AutowareVehicle(config, engaged)
        self._client: Any = None
        self.feeds = autoware_feeds(self._vehicle, config)
        self.outputs = {
            _CONTROL: "autoware_control_msgs/msg/Control",
            _GEAR: "autoware_vehicle_msgs/msg/GearCommand",
            _HAZARDS: "autoware_vehicle_msgs/msg/HazardLightsCommand",
            _INDICATORS: "autoware_vehicle_msgs/msg/TurnIndicatorsCommand",
        }

    @property
    def engaged(self) -> bool:
        return self._vehicle.modes.ours

    def connect(self, node: Any, qos: Any = _QOS) -> None:
        super().connect(node, qos)
        self._client = node.create_client(foreign_class(MODE_REQUEST), MODE_SERVICE)

    def send(self, now: float, command: VehicleCommand | None, warnings: Warnings) -> None:
        control, mode = self._vehicle.control(now, command)
        if control is not None:  # first, so that the vehicle finds a command when its mode changes
            self._send_control(now, control)
            lights, gear = command or VehicleCommand(now), _DRIVE if control.in_drive else _ANY_GEAR
            codes = {_GEAR: gear, _HAZARDS: _ON if lights.hazards else _OFF, _INDICATORS: _SIDES[lights.indicator]}
            for topic, code in codes.items():
                publisher = self._publishers[topic]
                publisher.publish(publisher.msg_type(stamp=ENCODER.time(now), command=code))
        if mode is not None:
            self._ask(now, mode)

    def trial(self, with_reports: bool) -> Trial:
        return try_modes(self._vehicle, time.monotonic, self.config.adapter.autoware.mode_timeout, with_reports)

    def fault(self, now: float) -> str:
        absent = "" if self._client.service_is_ready() else f"no service {MODE_SERVICE}"
        return self._vehicle.fault(now) or absent

    def figures(self) -> dict[str, object]:
        return {"control mode": self._vehicle.modes.mode}

    def _send_control(self, now: float, control: Control) -> None:
        publisher = self._publishers[_CONTROL]
        message = publisher.msg_type()
        lateral, longitudinal = message.lateral, message.longitudinal
        message.stamp = lateral.stamp = longitudinal.stamp = ENCODER.time(now)
        lateral.steering_tire_angle = float(control.angle)
        longitudinal.velocity, longitudinal.acceleration = float(control.velocity), float(control.accel)
        longitudinal.is_defined_acceleration = True
        publisher.publish(message)

    def _ask(self, now: float, mode: Mode) -> None:
        answer = self._client.call_async(self._client.srv_type.Request(stamp=ENCODER.time(now), mode=int(mode)))
        answer.add_done_callback(partial(self._on_answer, mode))

    def _on_answer(self, mode: Mode, answer: Any) -> None:
        self._vehicle.modes.on_answer(mode, bool(answer.result().success))
