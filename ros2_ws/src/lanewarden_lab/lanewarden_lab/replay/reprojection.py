"""A picture as a camera a little further aside, and turned a little, would have taken it."""

import math

import cv2
import numpy as np

from lanewarden.perception.lens import Lens
from lanewarden.signals import Picture

GRID = 8  # pixels between the rays that are traced


class Reprojection:
    """Right for the ground, and for what is far off. Whatever stands on the ground leans, and so does a bonnet."""

    def __init__(self, lens: Lens, height: float, roll: float) -> None:
        self._lens, self._height, self._roll = lens, height, complex(math.cos(roll), math.sin(roll))
        self._size = lens.intrinsics.width, lens.intrinsics.height
        columns, rows = ((np.arange(-1, math.ceil(length / GRID) + 1) + 0.5) * GRID - 0.5 for length in self._size)
        self._level = lens.rays(columns + 1j * rows[:, None]) * self._roll

    def view(self, image: Picture, pitch: float, shift: complex, turn: float) -> Picture:
        """`shift` is ahead + i·left, and `turn` is to the left; both against the camera that took the picture."""
        cos, sin, level = math.cos(pitch), math.sin(pitch), self._level
        down = sin + level.imag * cos
        flat = (cos - level.imag * sin - 1j * level.real) * complex(math.cos(turn), math.sin(turn))
        flat = flat + shift * np.maximum(down, 0) / self._height
        depth = np.maximum(flat.real * cos + down * sin, 1e-3)
        pixels = self._lens.pixels((-flat.imag + 1j * (down * cos - flat.real * sin)) / depth / self._roll)
        coarse = np.nan_to_num(np.dstack([pixels.real, pixels.imag]), nan=-1e4).astype(np.float32)
        width, height = self._size
        fine = cv2.resize(coarse, None, fx=GRID, fy=GRID)[GRID : GRID + height, GRID : GRID + width]
        road = cv2.mean(image[height * 3 // 4 :: 4, width // 3 : width * 2 // 3 : 4])  # for what was never filmed
        return np.asarray(cv2.remap(image, fine, None, cv2.INTER_LINEAR, borderValue=road), np.uint8)
