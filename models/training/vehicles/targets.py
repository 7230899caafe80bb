"""What each cell of the network's output should say."""

import math

import numpy as np

from lanewarden.perception.vehicles.cells import STRIDE
from training.arrays import Array
from training.vehicles.pictures import Kind, areas

CHANNELS = BOX_X, BOX_Y, LOG_WIDTH, LOG_HEIGHT, PRESENT, KIND, PRESENT_WEIGHT, BOX_WEIGHT = range(8)
_CORE, _RING = (0.16, 1.6), (0.38, 4.0)  # about a box's middle: shares of its size, and the most cells


def targets_of(boxes: Array, size: tuple[int, int]) -> Array:
    """The cells at a box's middle announce it. Those round them learn the box too, and may announce it or not."""
    targets = np.zeros((len(CHANNELS), size[1] // STRIDE, size[0] // STRIDE), np.float32)
    targets[PRESENT_WEIGHT] = 1
    for left, top, right, bottom in (boxes[boxes[:, 4] == Kind.UNSURE, :4] / STRIDE).tolist():
        targets[PRESENT_WEIGHT, int(top) : math.ceil(bottom), int(left) : math.ceil(right)] = 0
    sure = boxes[boxes[:, 4] != Kind.UNSURE]
    for *corners, kind in sure[np.argsort(-areas(sure))].tolist():
        left, top, right, bottom = (each / STRIDE for each in corners)
        x, y, width, height = (left + right) / 2, (top + bottom) / 2, right - left, bottom - top
        rows, columns = _about(y, height, _RING, 1.0), _about(x, width, _RING, 1.0)
        ring = targets[:, rows, columns]
        ring[BOX_X] = (x - 0.5 - columns.start - np.arange(ring.shape[2])) / width
        ring[BOX_Y] = (y - 0.5 - rows.start - np.arange(ring.shape[1])[:, None]) / height
        ring[LOG_WIDTH], ring[LOG_HEIGHT], ring[KIND] = math.log(width), math.log(height), kind
        ring[PRESENT], ring[PRESENT_WEIGHT], ring[BOX_WEIGHT] = 0, 0, 0.4 / ring[0].size
        core = targets[:, _about(y, height, _CORE, 0.6), _about(x, width, _CORE, 0.6)]
        core[PRESENT], core[PRESENT_WEIGHT] = 1, core[0].size ** -0.5
        core[BOX_WEIGHT] += 1 / core[0].size
    return targets


def _about(middle: float, size: float, extent: tuple[float, float], least: float) -> slice:
    reach = min(max(extent[0] * size, least), extent[1])
    return slice(max(math.ceil(middle - reach - 0.5), 0), math.floor(middle + reach - 0.5) + 1)
