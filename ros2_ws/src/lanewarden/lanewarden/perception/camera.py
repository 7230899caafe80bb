"""Between the picture and the flat ground. A ground point is a complex number: x + i·y in base_link."""

import math
from functools import lru_cache

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.lens import Lens, choose_lens
from lanewarden.signals import Intrinsics, LaneLine, Lanes, Mount

NOWHERE = complex(np.nan, np.nan)
LEAST_DIP = 1e-3  # rays flatter than this never meet the ground
DRAWN_POINTS = 80
DRAWN_RANGE = (0.3, 30.0)  # in camera heights; the second is for a line that does not say how far it was seen


class Camera:
    """A lens on a mount."""

    def __init__(self, lens: Lens, mount: Mount) -> None:
        self.lens, self.mount = lens, mount
        self.foot = complex(mount.x, mount.y)
        self._heading = complex(math.cos(mount.yaw), math.sin(mount.yaw))
        self._roll = complex(math.cos(mount.roll), math.sin(mount.roll))
        self._cos, self._sin = math.cos(mount.pitch), math.sin(mount.pitch)

    def ground(self, rays: Array) -> Array:
        """Where rays meet the ground; NaN for those above the horizon."""
        level = rays * self._roll
        dip = self._sin + level.imag * self._cos
        flat = self._cos - level.imag * self._sin - 1j * level.real
        points = flat * (self.mount.z / np.maximum(dip, LEAST_DIP)) * self._heading + self.foot
        return np.where(dip > LEAST_DIP, points, NOWHERE)

    def pixels(self, ground: Array) -> Array:
        """Column + i·row of ground points; NaN for those behind the camera."""
        local = (ground - self.foot) / self._heading
        depth = local.real * self._cos + self.mount.z * self._sin
        level = -local.imag + 1j * (self.mount.z * self._cos - local.real * self._sin)
        rays = level / (np.maximum(depth, 1e-6) * self._roll)
        return np.where(depth > 1e-6, self.lens.pixels(rays), NOWHERE)


@lru_cache(maxsize=1)
def _lens_for(intrinsics: Intrinsics | None, size: tuple[int, int]) -> Lens:
    return choose_lens(intrinsics, size)[0]


def line_pixels(line: LaneLine, lanes: Lanes, intrinsics: Intrinsics | None, size: tuple[int, int]) -> Array:
    """The pixels (N, 2) of a tracked line that lie in a picture of this width and height, the nearest first."""
    mount = lanes.mount
    if mount.z <= 0:
        return np.empty((0, 2))
    nearest, furthest = (mount.z * heights for heights in DRAWN_RANGE)
    if line.reach > mount.x + nearest:
        furthest = line.reach - mount.x
    x = mount.x + np.geomspace(nearest, furthest, DRAWN_POINTS)
    y = line.offset + (line.slope + line.curvature * x / 2) * x
    pixels = Camera(_lens_for(intrinsics, size), mount).pixels(x + 1j * y)
    inside = (pixels.real >= 0) & (pixels.real < size[0]) & (pixels.imag >= 0) & (pixels.imag < size[1])
    return np.column_stack([pixels.real, pixels.imag])[inside]
