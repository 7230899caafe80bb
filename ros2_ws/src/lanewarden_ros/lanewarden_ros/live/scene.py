"""The surroundings as the stack believes them to be, in base_link. RViz and the dashboard both draw these shapes."""

import math
from dataclasses import dataclass

import numpy as np

from lanewarden.config.vehicle import VehicleConfig
from lanewarden.display.lamps import AMBER, GREEN, PALE, UNLIT, Colour, steering_colour
from lanewarden.signals import LaneLine, LineKind, Side, Snapshot
from lanewarden.units import KMH

LINE_POINTS = 25
USUAL_REACH = 10  # car lengths, for a line that does not say how far it was seen
MOST_OBJECTS = 64  # the nearest are drawn


@dataclass(frozen=True)
class Polyline:
    group: str
    points: list[tuple[float, float]]
    colour: Colour
    dashed: bool = False


@dataclass(frozen=True)
class Box:
    group: str
    x: float
    y: float
    length: float
    width: float
    colour: Colour
    label: str = ""


@dataclass(frozen=True)
class Scene:
    polylines: list[Polyline]
    boxes: list[Box]


def scene_of(snapshot: Snapshot, vehicle: VehicleConfig) -> Scene:
    """Only finite shapes: a viewer drops a whole message for one NaN."""
    middle = vehicle.length / 2 - vehicle.rear_overhang
    ego = Box("ego", middle, 0.0, vehicle.length, vehicle.width, steering_colour(snapshot))
    boxes = [ego, *_traffic(snapshot), *_needed_gap(snapshot, vehicle)]
    return Scene(
        [polyline for polyline in _lines(snapshot, vehicle) if np.isfinite(polyline.points).all()],
        [box for box in boxes if math.isfinite(box.x + box.y + box.length + box.width)],
    )


def _lines(snapshot: Snapshot, vehicle: VehicleConfig) -> list[Polyline]:
    lanes = snapshot.lanes
    if lanes is None:
        return []
    departure = snapshot.warnings.departure if snapshot.warnings else Side.NONE
    painted = (
        (lanes.left, AMBER if departure is Side.LEFT else PALE),
        (lanes.right, AMBER if departure is Side.RIGHT else PALE),
        (lanes.far_left, UNLIT),
        (lanes.far_right, UNLIT),
    )
    return [
        Polyline("lines", _points(line, vehicle), colour, line.kind is LineKind.DASHED)
        for line, colour in painted
        if line
    ]


def _points(line: LaneLine, vehicle: VehicleConfig) -> list[tuple[float, float]]:
    along = np.linspace(-vehicle.length, line.reach or USUAL_REACH * vehicle.length, LINE_POINTS)
    return [(x, line.y_at(x)) for x in along.tolist()]


def _traffic(snapshot: Snapshot) -> list[Box]:
    critical = snapshot.stop.gap.object_id if snapshot.stop and snapshot.stop.gap else None
    others = sorted(snapshot.objects.objects if snapshot.objects else (), key=lambda other: abs(other.x))
    return [
        Box(
            *("objects", other.x, other.y, other.length, other.width),
            colour=AMBER if other.id == critical else UNLIT,
            label=f"{other.vx / KMH:.0f} km/h",
        )
        for other in others[:MOST_OBJECTS]
    ]


def _needed_gap(snapshot: Snapshot, vehicle: VehicleConfig) -> list[Box]:
    """The stretch that the critical vehicle must be out of now, to leave the rule's gap when we reach the line."""
    gap = snapshot.stop.gap if snapshot.stop else None
    others = snapshot.objects.objects if snapshot.objects else ()
    other = next((each for each in others if gap and each.id == gap.object_id), None)
    if gap is None or other is None:
        return []
    start, end = other.x + other.length / 2 + gap.seen - gap.needed, -vehicle.rear_overhang
    colour = GREEN if gap.seen >= gap.needed else AMBER
    return [Box("gap", (start + end) / 2, other.y, end - start, 1.3 * vehicle.width, colour)] if start < end else []
