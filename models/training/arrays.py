"""Array types and the sizes that the renderer, the data set and the network agree on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

WIDTH, HEIGHT = 320, 160
MAP_SIZE = (WIDTH // 2, HEIGHT // 2)
CHANNELS = ("line", "edge", "dashed", "paint")
UNKNOWN = 128  # in any target but `line`: nothing is learnt here


def to_bytes(image: Array) -> Array:
    """Clip a picture of floats in 0..255 to bytes."""
    return np.asarray(np.clip(image, 0, 255), np.uint8)
