"""timeline.csv, truth.csv and traffic.csv, a row at a time."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from lanewarden.signals import DriverState, LaneKeepRequest, Snapshot, StopRequest, VehicleCommand, Warnings
from lanewarden_lab.sim.truth import TrafficTruth, Truth

TIMELINE_COLUMNS = (
    *("t", "speed", "dtlm_left", "dtlm_right", "ldw", "steering_source", "steering_angle", "accel", "hazards"),
    *("indicator", "optical", "acoustic", "haptic", "failure", "driver", "rmf", "reason", "guard"),
)
TRUTH_COLUMNS = (
    *("t", "s", "d", "heading", "speed", "accel", "lateral_accel", "steering_wheel_deg", "driver_torque"),
    *("dtlm_left", "dtlm_right", "on_road"),
)
TRAFFIC_COLUMNS = ("t", "id", "s", "d", "speed", "length", "width")

_FORMULA_STARTS = ("=", "+", "-", "@")
_ANGLES = ("heading",)
_ANGLE_DECIMALS = 6
_FORMATS = [f".{decimals}f" for decimals in range(_ANGLE_DECIMALS + 1)]


class Table:
    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        self._file = path.open("x", encoding="utf-8", errors="replace", newline="")
        self._writer = csv.writer(self._file, lineterminator="\n")
        self.add(columns)
        self._file.flush()

    def add(self, row: Iterable[object]) -> None:
        self._writer.writerow(row)

    def close(self) -> None:
        self._file.close()


def timeline_row(t: float, snapshot: Snapshot, speed: float | None) -> tuple[object, ...]:
    """A function that has not spoken yet shows its defaults."""
    lane_keep = snapshot.lane_keep or LaneKeepRequest(t)
    command, warnings = snapshot.command or VehicleCommand(t), snapshot.warnings or Warnings(t)
    return (
        _number(t, 2),
        *map(_number, (speed, lane_keep.dtlm_left, lane_keep.dtlm_right)),
        str(warnings.departure),
        str(command.steering_source),
        _number(command.steering_angle, _ANGLE_DECIMALS),
        _number(command.accel),
        int(command.hazards),
        str(command.indicator),
        *map(int, (warnings.optical, warnings.acoustic, warnings.haptic, warnings.failure)),
        str((snapshot.driver or DriverState(t)).availability),
        str((snapshot.stop or StopRequest(t)).phase),
        _text(command.reason),
        int(command.guard),
    )


def truth_row(t: float, truth: Truth) -> tuple[object, ...]:
    values = (_number(getattr(truth, name), _ANGLE_DECIMALS if name in _ANGLES else 4) for name in TRUTH_COLUMNS[1:-1])
    return (_number(t, 2), *values, int(truth.on_road))


def traffic_row(t: float, vehicle: TrafficTruth) -> tuple[object, ...]:
    return (_number(t, 2), vehicle.id, *(_number(getattr(vehicle, name)) for name in TRAFFIC_COLUMNS[2:]))


def _number(value: float | None, decimals: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return ""
    text = format(value, _FORMATS[decimals])
    return text[1:] if text[0] == "-" and not text.strip("-0.") else text


def _text(text: str) -> str:
    """One line, which a spreadsheet does not take for a formula."""
    line = " ".join(text.replace("\0", " ").split())
    return f"'{line}" if line.startswith(_FORMULA_STARTS) else line
