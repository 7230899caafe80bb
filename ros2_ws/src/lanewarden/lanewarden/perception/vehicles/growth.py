"""How much a vehicle has grown since an earlier picture, by laying that picture of it over the new one.

A detector's box wavers by a tenth, and lags behind a far vehicle's true size. The pixels tell the growth better.
The method is Lucas and Kanade's, with a shift, a scale, and the exposure's gain and offset.
"""

import math

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.vehicles.boxes import Box
from lanewarden.signals import Picture

_PATCH, _SIDE = 48, 32  # pixels of the surroundings, and of the template in their middle
_AROUND = 1.7  # the surroundings, in sizes of the box
_BLUR = 0.8  # pixels of the patch
_LEAST_CONTRAST = 2.0  # grey levels of standard deviation
_LEAST_LIKENESS = 0.9  # a correlation
_STEPS, _SETTLED, _MOST_SURPRISE = 6, 0.001, 0.25
_FROM_MIDDLE = np.arange(_SIDE, dtype=np.float32) - (_SIDE - 1) / 2


class Template:
    def __init__(self, pixels: Array, span: complex, box: Box) -> None:
        self._pixels, self._span, self._size = pixels, span, complex(box.width, box.height)
        down, across = np.gradient(pixels)
        outward = across * _FROM_MIDDLE + down * _FROM_MIDDLE[:, None]
        changes = np.stack([across, down, outward, pixels, np.ones_like(pixels)]).reshape(5, -1).astype(float)
        self._solver = np.linalg.pinv(changes @ changes.T) @ changes

    @classmethod
    def cut(cls, image: Picture, box: Box) -> "Template | None":
        """None at the picture's edge, and where nothing is to be seen."""
        found = _surroundings(image, box, complex(box.width, box.height))
        if found is None:
            return None
        margin = (_PATCH - _SIDE) // 2
        pixels = found[0][margin:-margin, margin:-margin].copy()
        return cls(pixels, found[1], box) if pixels.std() >= _LEAST_CONTRAST else None

    def growth(self, image: Picture, box: Box, guess: float) -> float | None:
        """As a factor. None where the vehicle in `box` no longer looks the same."""
        found = _surroundings(image, box, self._size * guess)
        if found is None:
            return None
        patch, span = found
        corner = cv2.minMaxLoc(cv2.matchTemplate(patch, self._pixels, cv2.TM_CCOEFF_NORMED))[3]
        middle, growth = np.array(corner) + (_SIDE - 1) / 2, guess
        per_growth = np.array([self._span.real / span.real, self._span.imag / span.imag])
        for _ in range(_STEPS):
            zoom = per_growth * growth
            warp = np.column_stack([np.diag(zoom), middle + zoom * _FROM_MIDDLE[0]])
            laid = cv2.warpAffine(
                patch, warp, (_SIDE, _SIDE), None, cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, cv2.BORDER_REPLICATE
            )
            fit = self._solver @ laid.ravel()
            if fit[3] <= 0:
                return None
            shrunk = float(fit[2] / fit[3])
            if abs(shrunk) > _MOST_SURPRISE:
                return None
            middle, growth = middle - zoom * fit[:2] / fit[3], growth * math.exp(-shrunk)
            if abs(shrunk) < _SETTLED:
                break
        alike = cv2.matchTemplate(laid, self._pixels, cv2.TM_CCOEFF_NORMED)[0, 0] >= _LEAST_LIKENESS
        return growth if alike and abs(math.log(growth / guess)) < _MOST_SURPRISE else None


def _surroundings(image: Picture, box: Box, size: complex) -> tuple[Array, complex] | None:
    """A grey square from about the box's middle, and how many columns and rows of the picture it spans."""
    columns, rows = round(size.real * _AROUND), round(size.imag * _AROUND)
    left, top = round((box.left + box.right - columns) / 2), round((box.top + box.bottom - rows) / 2)
    if min(left, top, columns - 1, rows - 1) < 0 or left + columns > image.shape[1] or top + rows > len(image):
        return None
    grey = cv2.cvtColor(image[top : top + rows, left : left + columns], cv2.COLOR_BGR2GRAY).astype(np.float32)
    square = cv2.resize(grey, (_PATCH, _PATCH), interpolation=cv2.INTER_AREA if columns > _PATCH else cv2.INTER_CUBIC)
    return cv2.GaussianBlur(square, (0, 0), _BLUR), complex(columns, rows)
