"""What the dashboard is told of one moment."""

import json
import math
from collections import deque
from dataclasses import asdict
from typing import Any, NamedTuple

from lanewarden.config.vehicle import VehicleConfig
from lanewarden.display.events import EventWatcher, collision_warning, tone_of
from lanewarden.display.lamps import lamps_of
from lanewarden.signals import Availability, Snapshot, SteeringSource, VehicleCommand, Warnings
from lanewarden.units import KMH
from lanewarden_ros.live.scene import Scene

LISTED_EVENTS = 30

_DECIMALS = 3


class Notice(NamedTuple):
    title: str
    reason: str
    tone: str


def authority_of(snapshot: Snapshot) -> Notice:
    """Whether what the gate commands reaches a vehicle."""
    link = snapshot.link
    if link is None:
        return Notice("No adapter heard", "commands are published on /lanewarden/command only", "plain")
    if link.fault:
        return Notice(f"{'Armed' if link.armed else 'Shadow mode'}, vehicle link at fault", link.reason, "bad")
    if link.armed:
        return Notice("Armed", link.reason or "commands reach the vehicle", "warn")
    return Notice("Shadow mode", link.reason or "no command reaches the vehicle", "csf")


def activity_of(snapshot: Snapshot) -> Notice:
    """The one thing that a driver most needs to know."""
    command, warnings = snapshot.command, snapshot.warnings
    if command is None or warnings is None:
        return Notice("The stack is silent", "nothing comes from command_gate", "bad")
    unsent = " (not sent)" if snapshot.link and not snapshot.link.armed else ""
    if warnings.guard and command.steering_source is not SteeringSource.ESF:
        return Notice(f"The guard is in charge: take over{unsent}", command.reason, "guard")
    if command.controls_speed:
        return Notice(f"Stopping the vehicle{unsent}", command.reason, "rmf")
    if command.steering_source is SteeringSource.ESF:
        return Notice(f"Emergency steering{unsent}", command.reason, "bad")
    if command.steering_source:
        return Notice(f"Correcting{unsent}", command.reason, "csf")
    if danger := collision_warning(snapshot):
        return Notice("Collision warning", danger, "bad")
    if warnings.departure:
        return Notice("Lane departure", f"drifting to the {warnings.departure}", "warn")
    if snapshot.driver and snapshot.driver.availability >= Availability.REQUEST:
        return Notice("Driver, respond", snapshot.driver.reason, "warn")
    if warnings.failure:
        return Notice("Failure lamp", warnings.reason, "bad")
    return Notice("The driver drives", snapshot.lane_keep.reason if snapshot.lane_keep else "", "good")


class EventLog:
    """Turns snapshots into the dashboard's JSON, and remembers the latest events."""

    def __init__(self, vehicle: VehicleConfig) -> None:
        self._vehicle = vehicle
        self._watcher = EventWatcher()
        self._events: deque[dict[str, object]] = deque(maxlen=LISTED_EVENTS)

    def update(self, wall_time: float, snapshot: Snapshot, scene: Scene, picture: int | None) -> bytes:
        """`picture` counts the camera's pictures, and is None while none comes."""
        speed = snapshot.vehicle.speed if snapshot.vehicle else None
        for event in self._watcher.update(wall_time, snapshot, speed):
            text = "Failure cleared" if event.kind == "failure_end" else event.text  # its own text is in run time
            self._events.appendleft({"time": event.t, "text": text, "tone": tone_of(event.kind)})
        warnings, command = snapshot.warnings or Warnings(0.0), snapshot.command or VehicleCommand(0.0)
        keep, stop, driver = snapshot.lane_keep, snapshot.stop, snapshot.driver
        state = {
            "authority": authority_of(snapshot)._asdict(),
            "activity": activity_of(snapshot)._asdict(),
            "lamps": [lamp._asdict() for lamp in lamps_of(snapshot)],
            "sound": {
                "warning": warnings.acoustic,
                "side": warnings.departure.sign,
                "blinker": command.hazards or bool(command.indicator),
            },
            "figures": {
                "speed": None if speed is None else speed / KMH,
                "left": keep.dtlm_left if keep else None,
                "right": keep.dtlm_right if keep else None,
            },
            "functions": {
                "Lane keeping": keep and (str(keep.state), keep.reason),
                "Driver": driver and (str(driver.availability), driver.reason),
                "Stop": stop and (str(stop.phase), stop.reason),
                "Failure lamp": snapshot.warnings and ("lit" if warnings.failure else "dark", warnings.reason),
            },
            "gap": asdict(stop.gap) if stop and stop.gap else None,
            "scene": asdict(scene) | {"length": self._vehicle.length, "width": self._vehicle.width},
            "events": list(self._events),
            "picture": picture,
        }
        return json.dumps(_for_json(state), separators=(",", ":")).encode()


def _for_json(value: Any) -> Any:
    """Short numbers, and null for those that JSON cannot hold."""
    if isinstance(value, float):
        return round(value, _DECIMALS) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _for_json(inner) for key, inner in value.items()}
    return [_for_json(inner) for inner in value] if isinstance(value, list | tuple) else value
