"""The drive as a bounded number of samples, for the charts and the view from above."""

import csv
import math
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from lanewarden.config import Config
from lanewarden.signals import LaneLine, Lanes, TrackedObject, VehicleState, fresh
from lanewarden.units import CYCLE
from lanewarden_lab.output import run_files
from lanewarden_lab.output.report.playback import Playback

MAX_SAMPLES = 4000
MIN_STRIDE = 2  # cycles to a sample
MAX_VEHICLES = 16  # the nearest, in one sample

_CAR_LENGTH = 4.5  # m at full size

Row = dict[str, str]

FLAGS: dict[str, Callable[[Row], bool]] = {
    "ldw_left": lambda row: row["ldw"] == "left",
    "ldw_right": lambda row: row["ldw"] == "right",
    "csf": lambda row: row["steering_source"] == "csf" and row.get("guard") != "1",
    "guard": lambda row: row.get("guard") == "1",
    "esf": lambda row: row["steering_source"] == "esf",
    "rmf": lambda row: row["rmf"] not in ("unavailable", "idle") or row["steering_source"] == "rmf",
    "asked": lambda row: row["driver"] in ("request", "warning"),
    "turn_left": lambda row: row["indicator"] == "left",
    "turn_right": lambda row: row["indicator"] == "right",
    "hazards": lambda row: row["hazards"] == "1",
    "optical": lambda row: row["optical"] == "1",
    "acoustic": lambda row: row["acoustic"] == "1",
    "haptic": lambda row: row["haptic"] == "1",
    "failure": lambda row: row["failure"] == "1",
}
"""A sample's `flags` has a bit for each, set if it held in any of the sample's cycles."""


def sample_drive(folder: Path, summary: dict[str, Any], config: Config) -> dict[str, Any]:
    """Sample `i` starts at `i * step` seconds. Each series is a list with an entry for each sample."""
    stride = max(MIN_STRIDE, math.ceil(summary["cycles"] / MAX_SAMPLES))
    data = {"step": stride * CYCLE, "flag_names": list(FLAGS), **_timeline(folder / run_files.TIMELINE, stride)}
    if run_files.TRUTH in summary["files"]:
        data |= _truth(folder, stride)
    if not data.get("ego"):
        data |= _estimates(Playback(folder / run_files.BAG, config), stride, config)
    return data


def _timeline(path: Path, stride: int) -> dict[str, Any]:
    series: dict[str, list[Any]] = {name: [] for name in ("speed", "dtlm_left", "dtlm_right", "flags", "reason")}
    reasons: dict[str, int] = {}
    for _, rows in _groups(path, stride):
        series["speed"].append(_number(rows[0]["speed"]))
        for name in ("dtlm_left", "dtlm_right"):
            series[name].append(_least(rows, name))
        series["flags"].append(sum(any(map(holds, rows)) << bit for bit, holds in enumerate(FLAGS.values())))
        series["reason"].append(reasons.setdefault(rows[0]["reason"], len(reasons)))
    return {**series, "reasons": list(reasons)}


def _truth(folder: Path, stride: int) -> dict[str, Any]:
    series: dict[str, list[Any]] = {name: [] for name in ("ego", "true_left", "true_right")}
    places = {}
    for index, rows in _groups(folder / run_files.TRUTH, stride):
        places[index] = float(rows[0]["s"] or 0)
        series["ego"].append([_number(rows[0][name], 4 if name == "heading" else 3) for name in ("s", "d", "heading")])
        series["true_left"].append(_least(rows, "dtlm_left"))
        series["true_right"].append(_least(rows, "dtlm_right"))
    traffic = {}
    for index, rows in _groups(folder / run_files.TRAFFIC, stride):
        present = [row for row in rows if row["t"] == rows[0]["t"]]
        present.sort(key=lambda row: abs(float(row["s"] or 0) - places.get(index, 0.0)))
        traffic[index] = [
            [int(row["id"]), *(_number(row[name], 2) for name in ("s", "d", "length", "width", "speed"))]
            for row in present[:MAX_VEHICLES]
        ]
    return {**series, "vehicles": [traffic.get(index, []) for index in places]}


def _estimates(playback: Playback, stride: int, config: Config) -> dict[str, Any]:
    lines: list[Any] = []
    vehicles: list[Any] = []
    for t in playback:
        if round(t / CYCLE) < len(lines) * stride:
            continue
        snapshot = playback.snapshot(("lanes", "objects", "vehicle"))
        lanes = fresh(snapshot.lanes, playback.now, config.timeouts.lanes)
        seen = fresh(snapshot.objects, playback.now, config.timeouts.objects)
        found = (lanes.left, lanes.right, lanes.far_left, lanes.far_right) if lanes else ()
        others = seen.objects if seen else _by_camera(lanes, snapshot.vehicle, config)
        nearest = sorted(others, key=lambda other: abs(other.x))[:MAX_VEHICLES]
        lines.append([_line(line) if line else None for line in found])
        vehicles.append(
            [[o.id, *(_number(value, 2) for value in (o.x, o.y, o.length, o.width, o.vx))] for o in nearest]
        )
    return {"lines": lines, "vehicles": vehicles}


def _by_camera(lanes: Lanes | None, own: VehicleState | None, config: Config) -> list[TrackedObject]:
    """The camera measures no length, so each is drawn as a car."""
    speed, length = own.speed if own else 0.0, _CAR_LENGTH * config.road.scale
    return [
        TrackedObject(each.id, each.x + length / 2, each.y, speed - each.closing_speed, 0.0, length, each.width)
        for each in (lanes.vehicles if lanes else ())
    ]


def _line(line: LaneLine) -> list[object]:
    shape = (_number(line.offset), _number(line.slope, 4), _number(line.curvature, 6), _number(line.reach, 1))
    return [*shape, str(line.kind), str(line.colour)]


def _groups(path: Path, stride: int) -> Iterator[tuple[int, list[Row]]]:
    with path.open(encoding="utf-8", newline="") as file:
        for index, rows in groupby(csv.DictReader(file), key=lambda row: round(float(row["t"]) / CYCLE) // stride):
            yield index, list(rows)


def _least(rows: list[Row], name: str) -> float | None:
    """The closest approach, which plain thinning could miss."""
    return _number(min((float(row[name]) for row in rows if row[name]), default=math.nan))


def _number(value: str | float, decimals: int = 3) -> float | None:
    number = math.nan if value == "" else float(value)
    return round(number, decimals) if math.isfinite(number) else None
