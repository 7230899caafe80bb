"""Finds boxes in a planar laser scan."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lanewarden.adapters.tracker import Detection
from lanewarden.config import Config
from lanewarden.errors import InputError

Points = NDArray[np.complex128]

_GAP = 1.0  # m between two returns that still belong together, on top of the beams' own spacing
_BEAMS_APART = 3
_OWN_MARGIN = 0.2  # m round our body, in which a return is our own mast or cable
_LONGEST = 2  # lengths of our car; anything longer is a wall, and is cut into pieces that follow its bends


@dataclass(frozen=True, slots=True, eq=False)
class Scan:
    first_angle: float
    increment: float
    least_range: float
    most_range: float
    ranges: NDArray[np.float64]

    def sees(self, bearing: float) -> bool:
        span = self.increment * len(self.ranges)
        start = min(self.first_angle, self.first_angle + span) - abs(self.increment)
        return (bearing - start) % math.tau <= abs(span) + 2 * abs(self.increment)

    def mirrored(self) -> "Scan":
        """As it looks from above, for a scanner that hangs upside down."""
        return replace(self, first_angle=-self.first_angle, increment=-self.increment)


def boxes_in(scan: Scan, origin: complex, heading: float, config: Config) -> list[Detection]:
    """In base_link. A scanner sees only the near faces, so each box is deepened away from it to our own car's size."""
    if not (len(scan.ranges) and scan.increment and math.isfinite(scan.first_angle + scan.increment)):
        raise InputError("the scan has no beams")
    if not np.any(scan.ranges > scan.least_range):
        raise InputError("every beam of the scan is blocked or invalid")
    vehicle, scale = config.vehicle, config.road.scale
    hit = np.flatnonzero((scan.ranges > scan.least_range) & (scan.ranges < scan.most_range))
    points = origin + scan.ranges[hit] * np.exp(1j * (heading + scan.first_angle + scan.increment * hit))
    middle, margin = vehicle.length / 2 - vehicle.rear_overhang, _OWN_MARGIN * scale
    own = (abs(points.real - middle) < vehicle.length / 2 + margin) & (abs(points.imag) < vehicle.width / 2 + margin)
    clusters = _clusters(points[~own], origin, _GAP * scale, _BEAMS_APART * abs(scan.increment))
    pieces = [piece for cluster in clusters for piece in _pieces(cluster, vehicle.length)]
    boxes: list[Detection] = []
    for piece in sorted(pieces, key=lambda piece: float(abs(piece - origin).min())):
        if not any(_holds(box, piece, margin * 2) for box in boxes):  # a flank, seen at a glancing angle
            x, length = _deepened(piece.real, origin.real, vehicle.length)
            y, width = _deepened(piece.imag, origin.imag, vehicle.width)
            boxes.append(Detection(x, y, length, width))
    return boxes


def _clusters(points: Points, origin: complex, gap: float, spread: float) -> list[Points]:
    if not len(points):
        return []
    apart = abs(points - np.roll(points, 1)) > gap + spread * abs(points - origin)
    starts = np.flatnonzero(apart)
    if not len(starts):
        return [points]
    return np.split(np.roll(points, -starts[0]), starts[1:] - starts[0])  # a full circle has no first beam


def _pieces(cluster: Points, length: float) -> Iterator[Points]:
    if abs(cluster - cluster[0]).max() <= _LONGEST * length:
        yield cluster
        return
    while len(cluster):
        beyond = np.flatnonzero(abs(cluster - cluster[0]) > length)
        end = beyond[0] if len(beyond) else len(cluster)
        yield cluster[:end]
        cluster = cluster[end:]


def _holds(box: Detection, points: Points, margin: float) -> bool:
    return all(
        abs(end.real - box.x) < box.length / 2 + margin and abs(end.imag - box.y) < box.width / 2 + margin
        for end in (complex(points[0]), complex(points[-1]))
    )


def _deepened(values: NDArray[np.float64], scanner: float, least: float) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    size = max(high - low, least)
    return (low + size / 2 if low > scanner else high - size / 2 if high < scanner else (low + high) / 2), size
