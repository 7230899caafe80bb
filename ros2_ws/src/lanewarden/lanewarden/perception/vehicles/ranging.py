"""A vehicle's distance from its box: by where its foot meets the road, and by the usual size of its kind.

Lengths are at full size. A vehicle's true height ties the two together, since it is the distance times the angle that
the box takes up. Unlike the width, that angle does not change as a side comes into view.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lanewarden.perception.camera import Camera
from lanewarden.perception.vehicles.boxes import Box
from lanewarden.signals import VehicleKind
from lanewarden.units import clamp

_EDGE_ERROR, _EDGE_SHARE = 0.0012, 0.03  # of a box's edge: rad, and of the box's height
_BORDER = 0.012  # of the picture; a box that comes this near its edge may be cut off
_FOOT_ERROR = 0.08  # of the distance: the camera's height, the road's camber, and a bumper that overhangs the wheels
_CUT_ERROR = 0.35  # of the distance, where the box is cut off
_LEAST_SHARE, _UNSEEN_ERROR = 0.2, 0.5  # of the distance to what is seen; and of the length that is not


class Usual(NamedTuple):
    height: float
    spread: float  # of the height's logarithm
    width: float
    length: float


USUAL = {
    VehicleKind.CAR: Usual(1.55, 0.13, 1.85, 4.5),
    VehicleKind.LORRY: Usual(2.9, 0.35, 2.5, 7.0),  # a pick-up truck, or a coach
    VehicleKind.MOTORCYCLE: Usual(1.35, 0.22, 0.9, 2.1),  # with its rider or without
    VehicleKind.OBSTACLE: Usual(1.5, 1.0, 3.0, 0.0),
}


class Height(NamedTuple):
    """The logarithm of a vehicle's true height, and the inverse of its variance."""

    log: float = 0.0
    weight: float = 0.0

    def joined(self, other: "Height") -> "Height":
        weight = self.weight + other.weight
        return Height((self.log * self.weight + other.log * other.weight) / weight, weight) if weight else self

    def with_usual(self, kind: VehicleKind) -> "Height":
        usual = USUAL[kind]
        return self.joined(Height(math.log(usual.height), usual.spread**-2))


@dataclass(frozen=True, slots=True)
class Sighting:
    """A box in the car's axes. Each slope is a length across or down, for each metre ahead of the camera."""

    box: Box
    left: float
    right: float
    tall: float
    whole_height: bool
    whole_width: bool
    by_foot: Height
    furthest: float = math.inf  # where its foot is below the picture

    @property
    def wide(self) -> float:
        return self.left - self.right

    @property
    def cut_error(self) -> float:
        """As a share of the distance."""
        return 0.0 if self.whole_height else _CUT_ERROR

    @property
    def size_error(self) -> float:
        """As a share."""
        return math.hypot(_EDGE_ERROR / self.tall, _EDGE_SHARE)

    def across(self, distance: float, kind: VehicleKind) -> tuple[float, float]:
        """Its middle to the left of the camera, and its width. Of one in the next lane, the box holds a side too."""
        left, right = self.left * distance, self.right * distance
        width = min(left - right, USUAL[kind].width)
        if right > 0:
            return left - width / 2, width
        return (right + width / 2, width) if left < 0 else ((left + right) / 2, left - right)

    def near_end(self, distance: float, sigma: float, kind: VehicleKind) -> tuple[float, float]:
        """Of a vehicle beside us, the picture's edge cuts the flank at `distance`. The box's other edge is then the
        flank's far end, and the near end is a usual length from that.
        """
        if self.whole_width or self.left * self.right <= 0:
            return distance, sigma
        inner, outer = sorted((abs(self.left), abs(self.right)))
        near = clamp(distance * outer / inner - USUAL[kind].length, _LEAST_SHARE * distance, distance)
        return near, math.hypot(sigma, _UNSEEN_ERROR * (distance - near))


def sight(box: Box, camera: Camera, pitch_error: float) -> Sighting | None:
    """`pitch_error` is infinite where the mount is not known. None for a box that is not ahead of the car."""
    column, row = (box.left + box.right) / 2, (box.top + box.bottom) / 2
    pixels = np.array([box.left + 1j * row, box.right + 1j * row, column + 1j * box.top, column + 1j * box.bottom])
    rays = camera.lens.rays(pixels - (0.5 + 0.5j))
    left, right, top, foot = camera.slopes(rays).tolist()
    tall = foot.imag - top.imag
    if not (tall > 0 and left.real > right.real):
        return None
    lens = camera.lens.intrinsics
    whole_height = _BORDER < box.top / lens.height < box.bottom / lens.height < 1 - _BORDER
    whole_width = _BORDER < box.left / lens.width < box.right / lens.width < 1 - _BORDER
    distance, by_foot = float(camera.ground(rays[3:])[0].real) - camera.mount.x, Height()
    if whole_height and distance > 0:
        error = math.hypot(pitch_error, _EDGE_ERROR, _EDGE_SHARE * tall) * distance / camera.mount.z
        by_foot = Height(math.log(distance * tall), math.hypot(error, _FOOT_ERROR) ** -2)
    furthest = (
        distance
        if box.bottom / lens.height >= 1 - _BORDER and distance > 0 and math.isfinite(pitch_error)
        else math.inf
    )
    return Sighting(box, left.real, right.real, tall, whole_height, whole_width, by_foot, furthest)


def distance_of(sighting: Sighting) -> tuple[float, float]:
    """From the camera to the near end, and its standard deviation, by one picture alone."""
    return sighting.near_end(*distance_in_view(sighting), sighting.box.kind)


def distance_in_view(sighting: Sighting) -> tuple[float, float]:
    """The same, to the nearest part that the picture shows."""
    height = sighting.by_foot.with_usual(sighting.box.kind)
    distance = math.exp(height.log) / sighting.tall
    if not sighting.whole_height:  # it is no further than any measure says
        by_width = USUAL[sighting.box.kind].width / sighting.wide if sighting.left > 0 > sighting.right else math.inf
        distance = min(distance, by_width, sighting.furthest)
    return distance, distance * math.hypot(height.weight**-0.5, sighting.size_error, sighting.cut_error)
