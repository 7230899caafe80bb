"""Which functions could run on a drive, and which input each of the others lacked."""

from dataclasses import dataclass
from typing import Any

from lanewarden.config import Config
from lanewarden.signals import Availability, LaneKeepState, Snapshot, StopPhase


@dataclass(frozen=True)
class _Function:
    title: str
    signal: str  # the field of `Snapshot` that gives its reason
    needs: tuple[str, ...]


_STEERING = ("lanes", "speed", "steering angle", "camera calibration")
_FUNCTIONS = {
    "lane_detection": _Function("Lane detection", "lanes", ("camera",)),
    "departure_warning": _Function("Lane departure warning", "lane_keep", ("lanes", "speed")),
    "corrective_steering": _Function("Corrective steering", "lane_keep", (*_STEERING, "driver torque")),
    "driver_monitor": _Function("Driver monitoring", "driver", ("speed", "driver controls")),
    "guard": _Function("Guard", "guard", ("speed", "driver controls")),
    "risk_mitigation": _Function("Risk mitigation stop", "stop", ("speed", "driver controls")),
    "lane_change": _Function("Lane change during a stop", "stop", (*_STEERING, "driver controls", "objects")),
}


class Coverage:
    """A function ran if all its inputs came at some time, and it was ready in at least one cycle."""

    def __init__(self, config: Config) -> None:
        self._switched_off = {
            "departure_warning": not config.lane_keep.warn,
            "corrective_steering": not config.lane_keep.correct,
            "guard": not config.guard.enabled,
        }
        self._inputs: set[str] = set()
        self._ready: set[str] = set()
        self._last = Snapshot()

    def update(self, snapshot: Snapshot, with_frame: bool) -> None:
        vehicle, lanes, controls = snapshot.vehicle, snapshot.lanes, snapshot.controls
        present = {
            "camera": with_frame,
            "lanes": lanes and (lanes.left or lanes.right),
            "camera calibration": lanes and not lanes.guessed,
            "speed": vehicle,
            "steering angle": vehicle and vehicle.steering_angle is not None,
            "driver controls": controls,
            "driver torque": controls and controls.steering_torque is not None,
            "objects": snapshot.objects,
        }
        ready = {
            "lanes": lanes,
            "lane_keep": snapshot.lane_keep and snapshot.lane_keep.state > LaneKeepState.STANDBY,
            "driver": snapshot.driver and snapshot.driver.availability is not Availability.UNKNOWN,
            "guard": snapshot.guard and snapshot.guard.state,
            "stop": snapshot.stop and snapshot.stop.phase is not StopPhase.UNAVAILABLE,
        }
        self._inputs.update(name for name, value in present.items() if value)
        self._ready.update(name for name, value in ready.items() if value)
        self._last = snapshot

    def functions(self) -> dict[str, dict[str, Any]]:
        return {name: self._describe(name, function) for name, function in _FUNCTIONS.items()}

    def _describe(self, name: str, function: _Function) -> dict[str, Any]:
        lacked = [need for need in function.needs if need not in self._inputs]
        if self._switched_off.get(name):
            reason = "switched off in the config"
        elif lacked:
            reason = "no " + ", no ".join(lacked)
        elif function.signal not in self._ready:
            reason = getattr(getattr(self._last, function.signal), "reason", "") or "it never reported"
        else:
            reason = ""
        return {"title": function.title, "ran": not reason, "lacked": lacked, "reason": reason}
