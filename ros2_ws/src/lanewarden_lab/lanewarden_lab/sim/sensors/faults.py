"""What a faulty sensor makes of its messages."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lanewarden.signals import CameraHealth, Frame, Lanes, Objects, TrackedObject
from lanewarden_lab.sim.spec.faults import FaultState

_WILD = {"nan": math.nan, "implausible": 1e4}
_SWAP_EVERY = 3  # messages


def _spoil_lanes(lanes: Lanes, value: float) -> Lanes:
    return replace(lanes, left=lanes.left and replace(lanes.left, offset=value))


def _spoil_objects(objects: Objects, value: float) -> Objects:
    return replace(objects, objects=(*objects.objects, TrackedObject(0, 50.0, 0.0, value, 0.0, 4.5, 1.8)))


_SPOIL: Mapping[str, Callable[[Any, float], Any]] = {
    "camera": _spoil_lanes,
    "vehicle": lambda state, value: replace(state, speed=value, yaw_rate=value),
    "controls": lambda controls, value: replace(controls, steering_torque=value, brake=value),
    "objects": _spoil_objects,
    "road": lambda road, value: replace(road, speed_limit=value, shoulder_width=value),
    "cabin": lambda cabin, value: replace(cabin, head_pitch=value),
}
_CHANGE: Mapping[str, Callable[[Any], Any]] = {
    "black": lambda lanes: Lanes(lanes.stamp, health=CameraHealth.BLIND, reason="the picture is black"),
    "mirrored": lambda lanes: replace(lanes, left=lanes.right, right=lanes.left),
    "zero_speed": lambda state: replace(state, speed=0.0),
    "reversed_speed": lambda state: replace(state, speed=-state.speed),
    "reversed_yaw_rate": lambda state: replace(state, yaw_rate=-state.yaw_rate),
    "reversed_steering": lambda state: replace(state, steering_angle=-state.steering_angle),
    "refused": lambda link: replace(link, fault=True, reason="the vehicle refuses commands"),
    "shadow": lambda link: replace(link, armed=False),
}


class SensorFaults:
    def __init__(self, state: FaultState) -> None:
        self._state = state
        self._last_good: dict[str, Any] = {}
        self._held_back: dict[str, Any] = {}
        self._count: Counter[str] = Counter()

    def apply(self, sensor: str, signal: Any) -> tuple[Any, float]:
        """What is sent in place of `signal`, if anything, and how much later than usual."""
        mode = self._state[sensor]
        if mode == "ok":
            self._last_good[sensor] = signal
            return signal, 0.0
        if mode == "late":
            return signal, self._state.delays[sensor]
        return self._changed(sensor, mode, signal), 0.0

    def _changed(self, sensor: str, mode: str, signal: Any) -> Any:
        if mode == "lost":
            return None
        if mode == "frozen":
            return replace(self._last_good.setdefault(sensor, signal), stamp=signal.stamp)
        if mode == "out_of_order":
            self._count[sensor] += 1
            if self._count[sensor] % _SWAP_EVERY == 0:
                signal, self._held_back[sensor] = self._held_back.get(sensor), signal
            return signal
        if isinstance(signal, Frame):
            return replace(signal, image=signal.image * 0)
        return _SPOIL[sensor](signal, _WILD[mode]) if mode in _WILD else _CHANGE[mode](signal)
