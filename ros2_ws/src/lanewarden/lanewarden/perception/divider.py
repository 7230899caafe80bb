"""Two lines that lie two lanes apart may have one between them whose nearest dash is too small for the network."""

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.paint import read_paint
from lanewarden.perception.segmenter import MAP_SIZE
from lanewarden.perception.tracing import Trace
from lanewarden.signals import Picture

USUAL_HEIGHT = 1.4  # m, of a camera; sizes the search for paint in a picture with no calibration
TWO_LANES = (3.8, 7.5)  # camera heights
SEARCH = (0.04, 0.5)  # of the way from the horizon to the bottom row
DASH_ROWS = 4
MAX_WOBBLE = 0.8  # pixels from one row of a dash to the next
POINTS = 20


def find_divider(image: Picture, vanishing: complex, left: float, right: float) -> Trace | None:
    """Look for a dash, in the full-size picture, midway between the lines that reach these columns of the map."""
    height, width = image.shape[:2]
    drop = (MAP_SIZE[1] - vanishing.imag) * height / MAP_SIZE[1]
    if drop < POINTS or not TWO_LANES[0] < (right - left) * width / MAP_SIZE[0] / drop < TWO_LANES[1]:
        return None
    foot = complex((left + right) / 2, MAP_SIZE[1])
    shares = np.arange(*SEARCH, 1 / drop)
    metre = shares * drop / USUAL_HEIGHT
    paint = read_paint(image, _ray(vanishing, foot, shares).pixels((width, height)) @ (1, 1j), metre + 0j)
    linked = paint.found[1:] & paint.found[:-1] & (np.abs(np.diff(paint.shift * metre)) < MAX_WOBBLE)
    dash = np.flatnonzero(np.convolve(linked, np.ones(DASH_ROWS - 1), "same") >= DASH_ROWS - 1)
    if not len(dash):
        return None
    foot += np.median(paint.shift[dash]) * drop / USUAL_HEIGHT * MAP_SIZE[0] / width
    return _ray(vanishing, foot, np.linspace(1 - 1 / (MAP_SIZE[1] - vanishing.imag), shares[dash[0]], POINTS))


def _ray(vanishing: complex, foot: complex, shares: Array) -> Trace:
    path = vanishing + (foot - vanishing) * shares
    return Trace(np.column_stack([path.real, path.imag]), np.zeros(len(path)))
