"""A random camera, and the layers that polygons are painted on through it."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from training.arrays import HEIGHT, WIDTH, Array
from training.render.dice import Dice

NEAR_PLANE = 0.08
DIP_SIGHT = 100.0  # m
FRACTION_BITS = 3
_COLUMNS, _ROWS = np.meshgrid(np.arange(WIDTH, dtype=np.float32), np.arange(HEIGHT, dtype=np.float32))


class View:
    """A camera above the origin: x forward, y left, z up. Any aspect is squeezed into the network's input."""

    def __init__(self, dice: Dice, indoor: bool) -> None:
        aspect = dice.pick(
            (4 / 3, 4 / 3, 16 / 9) if indoor else (4 / 3, 16 / 9, 16 / 9, dice(1.5, 2.4), dice(2.4, 3.2))
        )
        self.narrow = not indoor and dice.chance(0.12)
        field_of_view = dice.log(17, 45) if self.narrow else dice(55, 120) if indoor else dice(45, 110)
        self.fx = WIDTH / 2 / math.tan(math.radians(field_of_view) / 2)
        self.fy = self.fx * aspect * HEIGHT / WIDTH
        self.barrel = dice(0.2, 0.8) if dice.chance(0.4) else 0.01
        self.height = dice.log(0.9, 3.6) if indoor else dice(1.1, 1.8) if dice.chance(0.75) else dice(0.9, 2.7)
        self.horizon = HEIGHT * (dice(-0.25, 0.42) if indoor else dice(0.25, 0.64))
        self.centre = np.array([WIDTH / 2 + dice.normal(8), HEIGHT / 2])
        pitch = math.atan((HEIGHT / 2 - self.horizon) / self.fy)
        roll = dice.normal(0.02 if dice.chance(0.85) else 0.055)
        forward = np.array([math.cos(pitch), 0, -math.sin(pitch)])
        right, down = np.array([0, -1.0, 0]), np.array([-math.sin(pitch), 0, -math.cos(pitch)])
        self._axes = np.array([right + roll * down, down - roll * right, forward])
        self._sag = dice.sign() / dice.log(900, 6000) if not indoor and dice.chance(0.3) else 0.0  # a dip is positive
        self.sight = math.sqrt(-2 * self.height / self._sag) if self._sag < 0 else DIP_SIGHT if self._sag else math.inf
        """How far ahead the ground shows."""
        if self._sag:
            self.horizon = float(self.project(np.array([self.sight, 0, 0]))[1])

    def project(self, points: Array) -> Array:
        """Pixels of points (..., 3); those behind the camera land far outside the picture."""
        local = points - (0, 0, self.height)
        if self._sag:  # what lies beyond sight is drawn on the skyline
            ahead = np.clip(points[..., 0], 0, self.sight)
            beyond = np.maximum(points[..., 0] / self.sight, 1)
            local[..., 2] += (self._sag * ahead**2 / 2 - self.height) * beyond + self.height
        local = local @ self._axes.T
        plane = local[..., :2] / np.maximum(local[..., 2:], NEAR_PLANE)
        radius = np.hypot(plane[..., :1], plane[..., 1:]) * self.barrel + 1e-9
        return np.asarray(np.clip(plane * (np.arctan(radius) / radius) * (self.fx, self.fy) + self.centre, -9e3, 9e3))

    def ground(self) -> tuple[Array, Array, Array]:
        """For each pixel: x and y on the ground, and whether its ray meets the ground at all."""
        u = (_COLUMNS - float(self.centre[0])) / self.fx
        v = (_ROWS - float(self.centre[1])) / self.fy
        angle = np.minimum(cv2.magnitude(u, v) * self.barrel + 1e-6, 1.5)
        stretch = np.tan(angle) / angle
        u, v = u * stretch, v * stretch
        x, y, z = (u * a + v * b + c for a, b, c in self._axes.T.tolist())
        root = z * z + 2 * self._sag * self.height * x * x
        dip = (np.sqrt(np.maximum(root, 0)) - z) / 2
        distance = self.height / np.maximum(dip, 2e-3)
        return x * distance, y * distance, (root > 0) & (dip > 0) & (x * distance < self.sight)


class Layer:
    """A transparent sheet, finer than the picture so that edges come out smooth."""

    def __init__(self, view: View, fineness: int) -> None:
        self._view = view
        self._fineness = fineness
        self._sheet = np.zeros((HEIGHT * fineness, WIDTH * fineness, 4), np.uint8)

    def fill(self, points: Array, colour: Array | Sequence[float], opacity: float = 1.0) -> None:
        """Paint one polygon (N, 3) or several (M, N, 3) of the world."""
        self.fill_pixels(self._view.project(points), colour, opacity)

    def fill_pixels(self, pixels: Array, colour: Array | Sequence[float], opacity: float = 1.0) -> None:
        if pixels.size == 0:
            return
        fixed = (((pixels + 0.5) * self._fineness - 0.5) * (1 << FRACTION_BITS)).astype(np.int32)
        ink = [min(float(value), 255.0) * opacity for value in (*colour, 255)]
        cv2.fillPoly(self._sheet, list(fixed) if fixed.ndim == 3 else [fixed], ink, cv2.LINE_8, FRACTION_BITS)

    def flatten(self) -> tuple[Array, Array]:
        """Colour (multiplied by opacity) and opacity, at the size of the picture."""
        sheet: Array = self._sheet
        while sheet.shape[1] > WIDTH:
            sheet = cv2.resize(sheet, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        return cv2.cvtColor(sheet, cv2.COLOR_BGRA2BGR).astype(np.float32), sheet[..., 3].astype(np.float32) / 255


def spread(plane: Array) -> Array:
    """One plane as three, which multiplies with a picture much faster than broadcasting does."""
    return cv2.cvtColor(plane.astype(np.float32, copy=False), cv2.COLOR_GRAY2BGR)


def flat(colour: Array) -> Array:
    """A picture of one colour."""
    return np.tile(np.tile(colour.astype(np.float32), (WIDTH, 1)), (HEIGHT, 1, 1))


def blend(below: Array, above: Array, opacity: Array) -> Array:
    return np.asarray(below + (above - below) * spread(opacity))
