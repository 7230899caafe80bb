"""A single picture has no past to steady it, so the model is given several views of it."""

from dataclasses import astuple

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.segmenter import MAP_SIZE, LaneMaps, Segment
from lanewarden.signals import Picture

_MARGIN = 8  # the close-up leaves out this part of each side, and twice as much of the top


def mean_of_views(image: Picture, segment: Segment) -> LaneMaps:
    """The whole picture and a close-up of the road, each also mirrored."""
    height, width = image.shape[:2]
    close_up = np.ascontiguousarray(image[2 * height // _MARGIN :, width // _MARGIN : width - width // _MARGIN])
    left, top = MAP_SIZE[0] // _MARGIN, 2 * MAP_SIZE[1] // _MARGIN
    planes = _both_ways(image, segment)
    for whole, near in zip(planes, _both_ways(close_up, segment), strict=True):
        if whole is not None and near is not None:
            part = whole[top:, left:-left]
            part[:] = (part + cv2.resize(near, part.shape[::-1], interpolation=cv2.INTER_AREA)) / 2
    line, *others = planes
    assert line is not None
    return LaneMaps(line, *others)


def _both_ways(image: Picture, segment: Segment) -> list[Array | None]:
    plain, mirrored = (astuple(segment(view)) for view in (image, np.asarray(cv2.flip(image, 1), np.uint8)))
    return [None if one is None else (one + other[:, ::-1]) / 2 for one, other in zip(plain, mirrored, strict=True)]
