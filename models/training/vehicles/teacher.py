"""A public detector labels real pictures. It looks at each in several ways, and the looks vote."""

from collections.abc import Iterator

import numpy as np

from lanewarden.perception.vehicles.boxes import Detect
from training.arrays import Array
from training.vehicles.pictures import Kind, areas, overlaps, shared_areas

LEAST_SCORE = 0.12
"""For the teacher's card. What scores less is taken for background."""
_SURE = 0.5
_SAME, _PART = 0.5, 0.7
_CUT = 3  # pixels from a tile's edge


def label(image: Array, teacher: Detect, horizon: float | None, published: Array) -> Array:
    """The `published` boxes stand. The teacher adds those that they lack, and tells lorries from cars among them."""
    votes = np.array(list(_votes(image, teacher, horizon)), np.float32).reshape(-1, 6)
    boxes = list(published.copy())
    while len(votes):
        best = votes[votes[:, 5].argmax()]
        agree = overlaps(best[None], votes)[0] > _SAME
        agree[votes[:, 5].argmax()] = True
        group, votes = votes[agree], votes[~agree]
        corners = np.average(group[:, :4], axis=0, weights=group[:, 5] ** 2)[None]
        known = np.array(boxes, np.float32).reshape(-1, 5)
        if len(same := np.flatnonzero(overlaps(corners, known)[0] > _SAME)):
            if same[0] < len(published) and boxes[same[0]][4] == Kind.CAR and best[5] > _SURE and _is_tall(best):
                boxes[same[0]][4] = best[4]
            continue
        shared = shared_areas(corners, known[known[:, 4] >= 0])[0]
        if (shared > _PART * areas(corners)).any():
            continue
        boxes.append(np.append(corners, best[4] if best[5] >= _SURE and len(group) > 1 else Kind.UNSURE))
    return np.array(boxes, np.float32).reshape(-1, 5)


def _is_tall(box: Array) -> bool:
    return bool(box[3] - box[1] > 0.7 * (box[2] - box[0]))


def _votes(image: Array, teacher: Detect, horizon: float | None) -> Iterator[tuple[float, ...]]:
    """The whole picture, mirrored too, and larger views of where the small vehicles are."""
    rows, columns = image.shape[:2]
    tiles = [(0, 0, columns, rows)]
    if horizon is None:
        tiles += [(left, 0, left + 3 * columns // 5, 2 * rows // 3) for left in (0, 2 * columns // 5)]
    else:
        side = 2 * columns // 5
        top = max(0, int(horizon) - side // 2)
        tiles += [(left, top, left + side, min(rows, top + side)) for left in (0, 3 * side // 4, columns - side)]
    for box in teacher(np.ascontiguousarray(image[:, ::-1]), None):
        yield columns - box.right, box.top, columns - box.left, box.bottom, Kind[box.kind.name], box.score
    for left, top, right, bottom in tiles:
        inner = np.array([left > 0, top > 0, right < columns, bottom < rows])
        for box in teacher(np.ascontiguousarray(image[top:bottom, left:right]), None):
            corners = np.add(box.corners, (left, top, left, top))
            if not (inner & (np.abs(corners - (left, top, right, bottom)) < _CUT)).any():
                yield *corners, Kind[box.kind.name], box.score
