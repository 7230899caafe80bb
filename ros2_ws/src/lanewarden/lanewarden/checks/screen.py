"""Keeps from a function whatever is unfit to act on, and says why (ELKS 6.1.1)."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from lanewarden.checks import ranges
from lanewarden.checks.monitors import FieldMonitor, HeartbeatMonitor, InputMonitor
from lanewarden.checks.signs import SignCheck
from lanewarden.checks.speed import SpeedCheck
from lanewarden.config import Config
from lanewarden.signals import CameraHealth, DriverControls, Lanes, Objects, Snapshot, VehicleState, fresh
from lanewarden.timing import within
from lanewarden.units import CYCLE

SETTLING_TIME = 1.5  # s after a break in time, until the estimates can be trusted again

_MOVING = 0.5  # m/s at full size


class InputScreen:
    """A bad input comes out stale, so that a function need only ask whether it is `fresh`.

    An input that has never come is no fault: the vehicle may not have that sensor.
    """

    def __init__(self, config: Config, names: Collection[str]) -> None:
        timeouts = self._timeouts = config.timeouts
        torque_is_measured = not config.adapter.estimates_torque and config.road.scale == 1  # else it may well rest
        monitors = {
            "vehicle": InputMonitor("vehicle signals", timeouts.vehicle, SpeedCheck(config).defect, _motion),
            "lanes": InputMonitor("camera", timeouts.lanes, ranges.lanes_defect, _lines),
            "controls": InputMonitor(
                "driver controls", timeouts.controls, values=_torque if torque_is_measured else None
            ),
            "objects": InputMonitor("object list", timeouts.objects, ranges.objects_defect, _places),
            "status": HeartbeatMonitor("vehicle status", timeouts.status),
            "road": HeartbeatMonitor("road context", timeouts.road, ranges.road_defect),
            "cabin": HeartbeatMonitor("cabin camera", timeouts.cabin, ranges.cabin_defect),
            "link": HeartbeatMonitor("adapter", timeouts.status),
        }
        self._monitors = {name: monitor for name, monitor in monitors.items() if name in names}
        self._fields = {
            "vehicle": FieldMonitor(ranges.VEHICLE_RANGES, timeouts.vehicle),
            "controls": FieldMonitor(ranges.CONTROL_RANGES, timeouts.controls),
        }
        self._signs = SignCheck(config)
        self._moving_speed = _MOVING * config.road.scale
        self._moving = False
        self._trusted: VehicleState | None = None
        self._last_cycle: float | None = None
        self._broke: float | None = None
        self.time_broke = False
        """Whether the clock jumped, or this function stood still, since the cycle before."""
        self.faults: dict[str, str] = {}
        """What is unusable and why, by its name in `Snapshot`, or `clock`."""
        self.impaired: dict[str, str] = {}
        """The same for inputs that are still of some use."""

    def update(self, now: float, inputs: Snapshot) -> Snapshot:
        self.faults, self.impaired = {}, {}
        self._watch_clock(now)
        changes: dict[str, Any] = {}
        for name, monitor in self._monitors.items():
            if (signal := getattr(inputs, name)) is None:
                continue
            if fault := monitor.take(now, signal, self._moving):
                self.faults[name] = fault
            good = monitor.good
            if fields := self._fields.get(name):
                good = fields.mend(good)
                if fields.fault and not fault:
                    self.impaired[name] = fields.fault
            if good is not signal:
                changes[name] = good
        lanes = fresh(changes.get("lanes", inputs.lanes), now, self._timeouts.lanes)
        if lanes is not None and lanes.health is not CameraHealth.OK:
            self._note_health(lanes)
        vehicle = fresh(changes.get("vehicle", inputs.vehicle), now, self._timeouts.vehicle)
        if vehicle is not None:
            self._moving = abs(vehicle.speed) > self._moving_speed
            if (trusted := self._check_signs(vehicle, lanes)) is not vehicle:
                changes["vehicle"] = trusted
        return replace(inputs, **changes) if changes else inputs

    def _check_signs(self, vehicle: VehicleState, lanes: Lanes | None) -> VehicleState:
        self._signs.observe(vehicle, lanes)
        if self._signs.fault:
            self.faults["vehicle"] = self._signs.fault
            return VehicleState(vehicle.stamp, vehicle.speed)
        if not self._signs.suspect or self._trusted is None:
            self._trusted = vehicle
        return self._trusted

    def _watch_clock(self, now: float) -> None:
        step = 0.0 if self._last_cycle is None else now - self._last_cycle
        self._last_cycle = now
        self.time_broke = not -CYCLE <= step <= self._timeouts.request + CYCLE / 2
        if self.time_broke:
            self._broke = now
        if within(now, self._broke, SETTLING_TIME):
            self.faults["clock"] = "the clock jumped, or the computer stalled"

    def _note_health(self, lanes: Lanes) -> None:
        if lanes.health is CameraHealth.BAD_CALIBRATION and lanes.guessed:
            self.impaired["lanes"] = f"bad camera calibration: {lanes.reason}"
        else:
            self.faults["lanes"] = f"camera {str(lanes.health).replace('_', ' ')}: {lanes.reason}"


def _motion(vehicle: VehicleState) -> tuple[float, ...]:
    values = (vehicle.speed, vehicle.yaw_rate, vehicle.steering_angle, vehicle.lateral_accel)
    return tuple(value for value in values if value is not None and abs(value) <= ranges.MAX_SPEED)


def _lines(lanes: Lanes) -> tuple[float, ...]:
    return tuple(value for line in (lanes.left, lanes.right) if line for value in (line.offset, line.slope))


def _torque(controls: DriverControls) -> tuple[float, ...]:
    torque = controls.steering_torque
    return (torque,) if torque is not None and abs(torque) <= ranges.CONTROL_RANGES["steering_torque"][1] else ()


def _places(objects: Objects) -> tuple[float, ...]:
    return tuple(value for each in objects.objects for value in (each.y, each.vx, each.x * 1e-3))
