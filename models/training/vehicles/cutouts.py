"""Cuts the whole, unhidden vehicles out of real pictures."""

from collections.abc import Iterator

import cv2
import numpy as np

from training.arrays import Array
from training.vehicles.pictures import Kind, Labelled, Sprite, areas, shared_areas

_HEIGHTS = {Kind.CAR: 1.55, Kind.LORRY: 2.9, Kind.MOTORCYCLE: 1.5}  # m
_LEAST_SIDE, _WORKING_SIDE = 36, 150  # pixels
_MARGIN = 0.12
_MOST_HIDDEN = 0.12
_FILL = (0.55, 0.97)  # of the box, by a believable mask
_MOST_ASPECT = 2.6  # longer ones are seen from the side, as few are on a road


def cut_out(picture: Labelled) -> Iterator[Sprite]:
    boxes, (rows, columns) = picture.boxes, picture.image.shape[:2]
    in_front = boxes[:, 3] > boxes[:, 3:4]
    hidden = (shared_areas(boxes, boxes) * in_front).sum(axis=1) > _MOST_HIDDEN * areas(boxes)
    for left, top, right, bottom, kind in boxes[~hidden].tolist():
        width, height = right - left, bottom - top
        whole = min(left, top, columns - right, rows - bottom) > 1
        if kind >= 0 and whole and height >= _LEAST_SIDE and _LEAST_SIDE / 2 < width < _MOST_ASPECT * height:
            zoom = min(1.0, _WORKING_SIDE / max(width, height))
            image = cv2.resize(picture.image, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
            yield _sprite(image, np.array([left, top, right, bottom]) * zoom, Kind(int(kind)))


def _sprite(image: Array, box: Array, kind: Kind) -> Sprite:
    size = box[2:] - box[:2]
    corner, extent = box[:2] - _MARGIN * size, (size * (1 + 2 * _MARGIN)).astype(int)
    shift = np.array([[1, 0, -corner[0]], [0, 1, -corner[1]]])
    patch = cv2.warpAffine(image, shift, extent.tolist(), borderMode=cv2.BORDER_REPLICATE)
    box = box - np.tile(corner, 2)
    across = (np.arange(extent[0]) + 0.5 - box[0::2].mean()) / size[0] * 2
    down = (np.arange(extent[1])[:, None] + 0.5 - box[1::2].mean()) / size[1] * 2
    mask = cv2.GaussianBlur(_mask(patch, across, down, kind).astype(np.float32), (3, 3), 0.8)
    shadow = 0.85 * np.clip((1 - np.abs(across / 1.06) ** 6 - ((down - 0.8) / 0.28) ** 2) * 2.5, 0, 1)
    opacity = mask + (1 - mask) * shadow * (0.4 if kind is Kind.MOTORCYCLE else 1)
    return Sprite(np.dstack([patch * mask[..., None], opacity * 255]).astype(np.uint8), box, kind, _HEIGHTS[kind])


def _mask(patch: Array, across: Array, down: Array, kind: Kind) -> Array:
    """By GrabCut, within the box from -1 to 1. Where that fails, the box with its corners rounded."""
    inside = np.maximum(np.abs(across), np.abs(down)) < 1
    rounded = np.abs(across) ** 3 + np.abs(down) ** 3
    marks = np.select(
        [~inside, rounded < (0.02 if kind is Kind.MOTORCYCLE else 0.25), rounded < 1.05],
        [cv2.GC_BGD, cv2.GC_FGD, cv2.GC_PR_FGD],
        cv2.GC_PR_BGD,
    ).astype(np.uint8)
    cv2.grabCut(patch, marks, (0, 0, 0, 0), np.zeros((1, 65)), np.zeros((1, 65)), 1, cv2.GC_INIT_WITH_MASK)
    mask = marks & 1
    if kind is not Kind.MOTORCYCLE:
        cv2.fillConvexPoly(mask, cv2.convexHull(np.argwhere(mask)[:, ::-1].astype(np.int32)), (1,))
    _, _, width, height = cv2.boundingRect(mask)
    spans = width > 0.9 * inside.any(axis=0).sum() and height > 0.88 * inside.any(axis=1).sum()
    fill = mask.sum() / inside.sum()
    believable = spans and fill < _FILL[1] and (fill > _FILL[0] or kind is Kind.MOTORCYCLE)
    return np.asarray(mask if believable else inside & (rounded < 1.2))
