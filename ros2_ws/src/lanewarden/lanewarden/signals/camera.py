"""A picture, and how the camera that took it looks at the road."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Picture = NDArray[np.uint8]
"""Rows, columns, and blue, green and red."""

LensModel = Literal["plumb_bob", "rational_polynomial", "equidistant"]


@dataclass(frozen=True, slots=True)
class Intrinsics:
    """A calibration for pictures of `width` by `height`, as given: it may be all zero, or for another size."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    model: LensModel = "plumb_bob"
    distortion: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class Mount:
    """The camera in base_link. Yaw (left), then pitch (down), then roll (right side down), as in REP 103."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    pitch: float = 0.0
    yaw: float = 0.0
    roll: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Frame:
    stamp: float
    image: Picture
    intrinsics: Intrinsics | None = None
