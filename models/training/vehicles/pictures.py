"""What the vehicle model's training is made of: labelled pictures, and vehicles to paste into them."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from training.arrays import Array


class Kind(IntEnum):
    """The network's classes, as `vehicles.yaml` numbers them."""

    UNSURE = -1  # nothing is learnt inside such a box
    CAR = 0
    LORRY = 1
    MOTORCYCLE = 2
    OBSTACLE = 3


CLASSES = len(Kind) - 1


def no_boxes() -> Array:
    return np.zeros((0, 5), np.float32)


@dataclass(frozen=True)
class Labelled:
    image: Array
    boxes: Array = field(default_factory=no_boxes)
    """Rows of left, top, right, bottom and `Kind`."""
    horizon: float | None = None
    """Its row, in a picture from a road camera."""
    night: bool = False
    indoor: bool = False


@dataclass(frozen=True)
class Sprite:
    """One vehicle with its shadow."""

    pixels: Array
    """Blue, green and red, multiplied by the fourth channel, opacity."""
    box: Array
    kind: Kind
    height: float
    """m at full size."""
    lamps: Array = field(default_factory=no_boxes)
    """Rows of column, row and colour."""


def shared_areas(boxes: Array, others: Array) -> Array:
    """A row for each of `boxes`."""
    sides = np.minimum(boxes[:, None, 2:4], others[:, 2:4]) - np.maximum(boxes[:, None, :2], others[:, :2])
    return np.asarray(np.maximum(sides, 0).prod(axis=2))


def areas(boxes: Array) -> Array:
    return np.asarray((boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1]))


def overlaps(boxes: Array, others: Array) -> Array:
    shared = shared_areas(boxes, others)
    return np.asarray(shared / (areas(boxes)[:, None] + areas(others) - shared + 1e-6))
