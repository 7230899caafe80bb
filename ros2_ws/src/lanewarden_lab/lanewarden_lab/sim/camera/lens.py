"""The simulated camera's geometry. It is written apart from the stack's, so that one cannot excuse the other."""

import math
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from lanewarden.errors import InputError
from lanewarden.signals import Intrinsics
from lanewarden_lab.sim.scenario import SensorSpec

Floats = NDArray[np.float32]

COLUMN_STEP = 2**3
"""Rays are traced at every so many columns; the ground varies smoothly along a row."""


def widen(traced: NDArray[np.floating[Any]], width: int) -> Floats:
    """From the traced columns to all of them."""
    wide = cv2.resize(traced, None, fx=COLUMN_STEP, fy=1, interpolation=cv2.INTER_LINEAR)
    return np.asarray(wide[:, COLUMN_STEP : COLUMN_STEP + width], np.float32)


def rotation(yaw: float, pitch: float, roll: float) -> NDArray[np.float64]:
    """From the camera's body axes (forward, left, up) to base_link."""
    cy, sy, cp, sp, cr, sr = (trig(angle) for angle in (yaw, pitch, roll) for trig in (math.cos, math.sin))
    about_z = np.array([[cy, -sy, 0], [sy, cy, 0], [0, 0, 1]])
    about_y = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
    about_x = np.array([[1, 0, 0], [0, cr, -sr], [0, sr, cr]])
    turned: NDArray[np.float64] = about_z @ about_y @ about_x
    return turned


class Lens:
    def __init__(self, spec: SensorSpec) -> None:
        width, height = spec.size
        self._focal = width / 2 / math.tan(math.radians(spec.fov_deg) / 2)
        self._centre = ((width - 1) / 2, (height - 1) / 2)
        self._k1, self._k2 = spec.distortion
        self.intrinsics = Intrinsics(
            width, height, self._focal, self._focal, *self._centre, "plumb_bob", (*spec.distortion, 0.0, 0.0, 0.0)
        )
        # One spare sample lies beyond each end of a row, placed as cv2.resize expects.
        columns = (np.arange(-1, math.ceil(width / COLUMN_STEP) + 1) + 0.5) * COLUMN_STEP - 0.5
        u, v = np.meshgrid(
            (columns - self._centre[0]) / self._focal, (np.arange(height) - self._centre[1]) / self._focal
        )
        radii = np.linspace(0, 4, 4001)
        bent = radii * self._stretch(radii**2)
        rising = int(np.argmax(np.append(np.diff(bent) <= 0, True))) + 1
        seen = np.hypot(u, v)
        if seen.max() > bent[rising - 1]:
            raise InputError("'sensors.distortion' folds the picture over at this field of view; use weaker figures")
        self._widest = min(float(radii[rising - 1]), 1.3 * float(np.interp(seen.max(), bent[:rising], radii[:rising])))
        spread = np.interp(seen, bent[:rising], radii[:rising]) / np.maximum(seen, 1e-9)
        self.rays: Floats = np.stack([np.ones_like(u), -u * spread, -v * spread]).astype(np.float32)
        """Forward, left and up, for each row and traced column."""

    def _stretch(self, radius_squared: NDArray[np.float64]) -> NDArray[np.float64]:
        return 1 + (self._k1 + self._k2 * radius_squared) * radius_squared

    def project(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Pixels of points that are given in the camera's body axes and lie in front of it."""
        flat = -points[..., 1:] / points[..., :1]
        radius_squared = np.minimum((flat**2).sum(axis=-1, keepdims=True), self._widest**2)
        pixels: NDArray[np.float64] = flat * self._stretch(radius_squared) * self._focal + self._centre
        return pixels
