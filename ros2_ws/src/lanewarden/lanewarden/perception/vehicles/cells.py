"""The output of our own vehicle network: a map of cells, each of which may announce a box."""

import numpy as np

from lanewarden.perception.arrays import Array

STRIDE = 8  # pixels to a cell
GRAIN = 32  # the input's sides are multiples of this
_SAME = 0.6  # of their union
_MOST_CELLS = 400


def decode(cells: Array, threshold: float) -> tuple[Array, Array]:
    """Corners in the input's pixels, and a score for each class, which is zero but for the likeliest.

    The channels are the box's middle from the cell's, in widths and heights of the box; the logarithms of its width and
    height in cells; a logit for whether it is there; and one for each class. Cells that agree share their mean box.
    """
    rows, columns = np.nonzero(cells[4] > np.log(threshold / (1 - threshold)))
    surest = np.argsort(-cells[4, rows, columns])[:_MOST_CELLS]
    rows, columns = rows[surest], columns[surest]
    said = cells[:, rows, columns].T
    sizes, scores = np.exp(np.minimum(said[:, 2:4], 10)), 1 / (1 + np.exp(-said[:, 4]))
    middles = np.column_stack([columns, rows]) + 0.5 + said[:, :2] * sizes
    lows, highs, areas = middles - sizes / 2, middles + sizes / 2, sizes.prod(axis=1)
    shared = np.maximum(np.minimum(highs[:, None], highs) - np.maximum(lows[:, None], lows), 0).prod(axis=2)
    agree = shared >= _SAME * (areas[:, None] + areas - shared)
    leading = ~np.tril(agree, -1).any(axis=1)
    weights = agree[leading] * scores**2
    weights /= weights.sum(axis=1, keepdims=True)
    kinds = (weights @ said[:, 5:]).argmax(axis=1)
    return weights @ np.hstack([lows, highs]) * STRIDE, np.eye(len(cells) - 5)[kinds] * scores[leading, None]
