"""Turns lines in a picture into the maps that the network learns."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from training.arrays import HEIGHT, MAP_SIZE, UNKNOWN, WIDTH, Array, to_bytes

RIDGE_SIGMA = 1.7  # pixels of the input
FRACTION_BITS = 4
ON_LINE = 0.35
PAINT_SEEN = 0.04

LabelledLine = tuple[Array, bool | None]


@dataclass(frozen=True)
class Labels:
    """Polylines in pixels of the network's input. A line's flag says whether it is dashed; None where unknown."""

    lines: list[LabelledLine]
    edges: list[Array] | None  # None where they have not been labelled
    outer_lines: list[LabelledLine] = field(default_factory=list)  # like edges, not followed behind vehicles


def ridge(polylines: list[Array]) -> Array:
    """A map that is 1 along the polylines and falls off smoothly beside them."""
    if not polylines:
        return np.zeros(MAP_SIZE[::-1], np.float32)
    sheet = np.zeros((HEIGHT, WIDTH), np.uint8)
    fixed = [np.round(points * (1 << FRACTION_BITS)).astype(np.int32) for points in polylines if len(points) > 1]
    cv2.polylines(sheet, fixed, False, (255,), 1, cv2.LINE_AA, FRACTION_BITS)
    blurred = cv2.GaussianBlur(sheet.astype(np.float32), (0, 0), RIDGE_SIGMA)
    return np.asarray(np.minimum(_halve(blurred) * (RIDGE_SIGMA * 2.2 / 255), 1))


def make_targets(
    labels: Labels, paint: Array | None = None, hidden: Array | None = None, vehicles: Array | None = None
) -> Array:
    """Bytes (rows, columns, channel). The masks say where paint shows, and what the bonnet and vehicles cover."""
    seen, clear = (1.0 if mask is None else 1 - _halve(mask) for mask in (hidden, vehicles))

    def ridge_of(kind: bool | None) -> Array:
        ego, outer = (
            [points for points, flag in lines if flag is kind] for lines in (labels.lines, labels.outer_lines)
        )
        return np.asarray(np.maximum(ridge(ego), ridge(outer) * clear) * seen)

    solid, dashed, unsure = map(ridge_of, (False, True, None))
    line = np.maximum(np.maximum(solid, dashed), unsure)
    kind = np.where(np.maximum(solid, dashed) > ON_LINE, (dashed > solid) * 255, UNKNOWN)
    painted = np.full_like(kind, UNKNOWN)
    if paint is not None:
        nearby = cv2.dilate(_halve(paint), np.ones((1, 3), np.uint8))
        painted = np.where(line > ON_LINE, (nearby > PAINT_SEEN) * 255, UNKNOWN)
    edge = np.full_like(kind, UNKNOWN) if labels.edges is None else ridge(labels.edges) * clear * seen * 255
    return to_bytes(np.dstack([line * 255, edge, kind, painted]))


def _halve(plane: Array) -> Array:
    return cv2.resize(plane.astype(np.float32), MAP_SIZE, interpolation=cv2.INTER_AREA)
