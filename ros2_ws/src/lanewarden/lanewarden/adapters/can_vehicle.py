"""A vehicle on a CAN bus."""

from dataclasses import replace
from typing import Any

from lanewarden.adapters.can_frames import CanFrame
from lanewarden.adapters.can_map import CONTROLS, OBJECT, STATE, STATUS, CanMap
from lanewarden.adapters.torque import WheelTorque
from lanewarden.adapters.watchdog import steers
from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.signals import (
    DriverControls,
    Objects,
    Side,
    Signal,
    TrackedObject,
    VehicleCommand,
    VehicleState,
    VehicleStatus,
    Warnings,
)
from lanewarden.timing import within

_MEASURED = ("steering_torque", "accelerator", "brake")
"""The controls that must keep coming. Many cars send a switch only when it changes."""


class CanVehicle:
    """Give it each frame, and ask it for the signals that those have completed."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.map = CanMap(config)
        self._torque = WheelTorque(config)
        self._values: dict[str, tuple[float, float]] = {}
        self._news: set[str] = set()
        self._listed: list[TrackedObject] | None = None
        self._objects: Objects | None = None
        self.rejected = 0
        self.rejection = ""

    def on_frame(self, stamp: float, frame: CanFrame) -> None:
        try:
            news = self.map.read(stamp, frame)
        except InputError as error:
            self.rejected, self.rejection = self.rejected + 1, str(error)
            return
        self._values |= news
        self._news.update(news)
        if "object_count" in news or "object_id" in news:
            self._gather(news)

    def signals(self) -> list[Signal]:
        news, self._news = self._news, set()
        objects, self._objects = self._objects, None
        if not news:
            return []
        now = max(self._values[name][0] for name in news)
        state = self._state(now) if news.intersection(STATE) else None
        controls = self._controls(now, state) if state or news.intersection(CONTROLS) else None
        status = VehicleStatus(now, **self._switches(STATUS)) if news.intersection(STATUS) else None
        return [signal for signal in (state, controls, status, objects) if signal]

    def fault(self, now: float) -> str:
        if silent := self._silent(now, STATE, self._config.timeouts.vehicle) + self._silent_controls(now):
            return f"no {', '.join(silent)} on the CAN bus" + (f" ({self.rejection})" if self.rejection else "")
        accepts = self._values.get("accepts_commands", (now, 1))[1]
        return self.map.cut_off if accepts else "the vehicle does not accept commands"

    def frames(self, now: float, command: VehicleCommand, warnings: Warnings) -> list[CanFrame]:
        """While we do not steer, the angle is the measured one: racks refuse a command that starts elsewhere."""
        active = steers(command)
        angle = command.steering_angle if active else self._angle() or 0.0
        if active:
            self._torque.command(now, angle)
        derived = {
            "steering_active": active,
            "steering_angle": angle,
            "steering_wheel_angle": angle * self._config.vehicle.steering_ratio,
        }
        holders = {name: command if hasattr(command, name) else warnings for name in self.map.outputs.keys() - derived}
        binding = [
            *["steering_angle", "steering_wheel_angle"] * active,
            *["accel"] * command.controls_speed,
            "yaw_moment",
        ]
        return self.map.write(now, derived | {name: getattr(holder, name) for name, holder in holders.items()}, binding)

    def _value(self, name: str) -> float | None:
        return self._values[name][1] if name in self._values else None

    def _angle(self) -> float | None:
        wheel = self._value("steering_wheel_angle")
        return self._value("steering_angle") if wheel is None else wheel / self._config.vehicle.steering_ratio

    def _silent(self, now: float, names: tuple[str, ...], timeout: float) -> list[str]:
        mapped = (name for name in names if name in self.map.inputs)
        return [name for name in mapped if name not in self._values or not within(now, self._values[name][0], timeout)]

    def _silent_controls(self, now: float) -> list[str]:
        return self._silent(now, _MEASURED, self._config.timeouts.controls)

    def _switches(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: bool(self._values[name][1]) for name in names if name in self._values}

    def _state(self, now: float) -> VehicleState | None:
        if self._silent(now, STATE, self._config.timeouts.vehicle):
            return None
        speed, yaw_rate, accel, lateral_accel = map(self._value, ("speed", "yaw_rate", "accel", "lateral_accel"))
        return VehicleState(now, speed or 0.0, yaw_rate, self._angle(), accel, lateral_accel)

    def _controls(self, now: float, state: VehicleState | None) -> DriverControls | None:
        if self._silent_controls(now):
            return None
        stalk = self._value("indicator")
        keys = self._switches(CONTROLS) | {name: self._value(name) for name in _MEASURED}
        controls = DriverControls(now, **keys | {"indicator": Side(round(stalk)) if stalk in (1, 2) else Side.NONE})
        if controls.steering_torque is not None or self._angle() is None:
            return controls
        if state is None or state.steering_angle is None:
            return None  # the torque is told from the next angle
        return replace(controls, steering_torque=self._torque.update(now, state.steering_angle, state.speed))

    def _gather(self, news: dict[str, tuple[float, float]]) -> None:
        """A list is a count and then that many objects. One that has lost a frame cannot show a lane to be free."""
        if "object_count" in news:
            self._listed = []
        elif self._listed is not None and all(name in news for name in OBJECT):
            key, *values = (news[name][1] for name in OBJECT)
            self._listed.append(TrackedObject(round(key), *values))
        if self._listed is not None and len(self._listed) == self._value("object_count"):
            self._objects, self._listed = Objects(self._values["object_count"][0], tuple(self._listed)), None
