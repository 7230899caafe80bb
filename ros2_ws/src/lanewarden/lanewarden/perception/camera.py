"""Between the picture and the ground. A ground point is a complex number: x + i·y in base_link."""

import math
from functools import lru_cache

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.lens import Lens, choose_lens
from lanewarden.signals import Intrinsics, LaneLine, Lanes, Mount

NOWHERE = complex(np.nan, np.nan)
LEAST_DIP = 2e-3  # rays flatter than half of this never meet the ground
GRAZING = 0.3  # a ray that meets a crest at less than this share of its dip could land anywhere
_DRAWN_SHARES = np.linspace(0, 1, 80)
DRAWN_RANGE = (0.3, 30.0)  # in camera heights; the second is for a line that does not say how far it was seen


class Camera:
    """A lens on a mount, above ground of vertical curvature `sag`."""

    def __init__(self, lens: Lens, mount: Mount, sag: float = 0.0) -> None:
        self.lens, self.mount, self.sag = lens, mount, sag
        self.foot = complex(mount.x, mount.y)
        self._heading = complex(math.cos(mount.yaw), math.sin(mount.yaw))
        self._roll = complex(math.cos(mount.roll), math.sin(mount.roll))
        self._cos, self._sin = math.cos(mount.pitch), math.sin(mount.pitch)

    @property
    def heading_pixel(self) -> complex:
        """Where the car heads for, leaving distortion and roll aside."""
        lens, mount = self.lens.intrinsics, self.mount
        return complex(lens.cx + lens.fx * math.tan(mount.yaw), lens.cy - lens.fy * math.tan(mount.pitch))

    def ground(self, rays: Array) -> Array:
        """Where rays meet the ground; NaN for those above the horizon."""
        level = rays * self._roll
        dip = self._sin + level.imag * self._cos
        flat = self._cos - level.imag * self._sin - 1j * level.real
        root = np.sqrt(np.maximum(dip * dip + 2 * self.sag * self.mount.z * flat.real**2, 0))
        points = flat * (2 * self.mount.z / np.maximum(dip + root, LEAST_DIP)) * self._heading + self.foot
        return np.where((dip + root > LEAST_DIP) & (root > GRAZING * dip), points, NOWHERE)

    def slopes(self, rays: Array) -> Array:
        """Rays in the car's axes: left + i·down, for each unit ahead. NaN for those that do not point ahead."""
        level = rays * self._roll
        flat = (self._cos - level.imag * self._sin - 1j * level.real) * self._heading
        slopes = (flat.imag + 1j * (self._sin + level.imag * self._cos)) / np.maximum(flat.real, LEAST_DIP)
        return np.where(flat.real > LEAST_DIP, slopes, NOWHERE)

    def pixels(self, ground: Array) -> Array:
        """Column + i·row of ground points; NaN for those behind the camera."""
        local = (ground - self.foot) / self._heading
        drop = self.mount.z - self.sag / 2 * local.real**2
        depth = local.real * self._cos + drop * self._sin
        level = -local.imag + 1j * (drop * self._cos - local.real * self._sin)
        rays = level / (np.maximum(depth, 1e-6) * self._roll)
        return np.where(depth > 1e-6, self.lens.pixels(rays), NOWHERE)


@lru_cache(maxsize=1)
def _lens_for(intrinsics: Intrinsics | None, size: tuple[int, int], field_of_view: float | None) -> Lens:
    return choose_lens(intrinsics, size, field_of_view)[0]


def line_pixels(line: LaneLine, lanes: Lanes, intrinsics: Intrinsics | None, size: tuple[int, int]) -> Array:
    """The pixels (N, 2) of a tracked line that lie in a picture of this width and height, the nearest first."""
    mount = lanes.mount
    if mount.z <= 0:
        return np.empty((0, 2))
    nearest, furthest = (mount.z * heights for heights in DRAWN_RANGE)
    if line.reach > mount.x + nearest:
        furthest = line.reach - mount.x
    x = mount.x + nearest * (furthest / nearest) ** _DRAWN_SHARES
    y = line.offset + (line.slope + (line.curvature / 2 + (line.curvature_rate or 0.0) * x / 6) * x) * x
    lens = _lens_for(intrinsics, size, lanes.field_of_view)
    pixels = Camera(lens, mount, lanes.sag).pixels(x + 1j * y)
    return np.column_stack([pixels.real, pixels.imag])[lens.shows(pixels)]
