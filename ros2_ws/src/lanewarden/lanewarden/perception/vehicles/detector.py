"""Runs a vehicle detector behind its card: ours, or one of the YOLO family."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from lanewarden.config.perception import PerceptionConfig
from lanewarden.perception.arrays import Array
from lanewarden.perception.model_card import read_detector_card
from lanewarden.perception.network import Network, fitting, shrink
from lanewarden.perception.vehicles import cells, far_view
from lanewarden.perception.vehicles.boxes import Box, distinct
from lanewarden.resources import resource
from lanewarden.signals import Picture, VehicleKind

_STRIDES = (8, 16, 32)  # of YOLOX's grids
_MOST_CANDIDATES = 300
_LEAST_SIDE = 1.0  # pixels of the input
_LEAST_CELLS_BOX = 13.0  # on its longer side; smaller ones all come out alike, and would not be seen to grow
_BONNET = (0.6, 3.0, 0.9)  # our own is this wide in the picture, this flat, and reaches this far down


def card_path(config: PerceptionConfig) -> Path:
    return config.vehicle_model or resource("models", "vehicles.yaml")


class VehicleDetector:
    def __init__(self, config: PerceptionConfig, threshold: float | None = None) -> None:
        """`threshold` takes the place of the card's."""
        path = card_path(config)
        card = read_detector_card(path)
        self._input, self._output = card.input, card.output
        self._threshold = threshold or card.output.threshold
        classes = card.output.classes.model_dump()
        self._kinds = {number: VehicleKind[name.upper()] for name, numbers in classes.items() for number in numbers}
        self._grid = _grid(card.input.width, card.input.height)
        with fitting(path, card.onnx):
            self._network = Network(card.onnx, card.input, card.output.name, config)
            self(np.zeros((card.input.height, card.input.width, 3), np.uint8))

    def __call__(self, image: Picture, window: Box | None = None) -> list[Box]:
        """Only `cells` is cheap enough to look into the `window` as well."""
        rows, columns = image.shape[:2]
        canvas, filled = self._fit(image)
        boxes = self._find(
            canvas, filled, Box(0, 0, columns, rows), _LEAST_CELLS_BOX * (self._output.format == "cells")
        )
        boxes = distinct(box for box in boxes if not _is_our_bonnet(box, columns, rows))
        if window is None or self._output.format != "cells":
            return boxes
        left, top, right, bottom = map(int, window.corners)
        far = self._find(
            shrink(image[top:bottom, left:right], far_view.SIZE), far_view.SIZE, window, far_view.LEAST_BOX
        )
        return far_view.joined(boxes, [replace(box, enlarged=True) for box in distinct(far)], window)

    def _find(self, canvas: Picture, filled: tuple[int, int], shown: Box, least: float) -> list[Box]:
        """The part of the canvas that is `filled` holds what is `shown` of the picture."""
        corners, scores = self._decode(self._network.run(self._network.tensor_of(canvas)))
        corners = np.clip(corners, 0, filled * 2)
        sizes = corners[:, 2:] - corners[:, :2]
        large = (sizes.min(axis=1) >= _LEAST_SIDE) & (sizes.max(axis=1) >= least)
        corners = corners * ([shown.width / filled[0], shown.height / filled[1]] * 2) + [shown.left, shown.top] * 2
        best, kinds = scores.max(axis=1), list(self._kinds.values())
        sound = (best >= self._threshold) & large
        boxes = []
        for row in sorted(np.flatnonzero(sound), key=lambda row: -best[row])[:_MOST_CANDIDATES]:
            left, top, right, bottom = corners[row].tolist()
            boxes.append(Box(left, top, right, bottom, kinds[int(scores[row].argmax())], float(best[row])))
        return boxes

    def _fit(self, image: Picture) -> tuple[Picture, tuple[int, int]]:
        """The model's input, and how much of it the picture fills. `cells` takes any shape of the card's area."""
        spec, (rows, columns) = self._input, image.shape[:2]
        if self._output.format == "cells":
            ratio = math.sqrt(spec.width * spec.height / (rows * columns)) / cells.GRAIN
            width, height = (max(1, round(side * ratio)) * cells.GRAIN for side in (columns, rows))
            return shrink(image, (width, height)), (width, height)
        ratio = min(spec.width / columns, spec.height / rows)
        width, height = max(1, round(columns * ratio)), max(1, round(rows * ratio))
        canvas = np.full((spec.height, spec.width, 3), spec.pad_value, np.uint8)
        canvas[:height, :width] = shrink(image, (width, height))
        return canvas, (width, height)

    def _decode(self, raw: Array) -> tuple[Array, Array]:
        """Each candidate's corners in the input's pixels, and its score for each class that the card names."""
        form, numbers = self._output.format, list(self._kinds)
        if form == "cells" and raw.ndim == 4 and raw.shape[1] > 5 + max(numbers):
            corners, scores = cells.decode(raw[0], self._threshold)
            return corners, scores[:, numbers]
        table = raw[0] if raw.ndim == 3 else raw
        table = table.T if form == "yolov8" else table
        first_class = 4 if form == "yolov8" else 5
        if form == "cells" or table.ndim != 2 or not self._has_the_shape(table, first_class):
            raise ValueError(
                f"an output of the shape {list(raw.shape)} is not '{form}' with the card's size and classes"
            )
        if form == "boxes":
            return table[:, :4], table[:, 4:5] * (table[:, 5:6] == numbers)
        scores = table[:, [first_class + number for number in numbers]] * (1.0 if form == "yolov8" else table[:, 4:5])
        middles, sizes = table[:, :2], table[:, 2:4]
        if form == "yolox":
            places, strides = self._grid[:, :2], self._grid[:, 2:]
            middles, sizes = (middles + places) * strides, np.exp(np.minimum(sizes, 10)) * strides
        return np.hstack([middles - sizes / 2, middles + sizes / 2]), scores

    def _has_the_shape(self, table: Array, first_class: int) -> bool:
        rows, columns = table.shape
        if self._output.format == "boxes":
            return bool(columns == 6)
        enough = len(self._grid) == rows if self._output.format == "yolox" else rows > columns
        return bool(enough and columns > first_class + max(self._kinds))


def _grid(width: int, height: int) -> Array:
    """The column, row and stride of each of YOLOX's cells."""
    places = [(x, y, stride) for stride in _STRIDES for y in range(height // stride) for x in range(width // stride)]
    return np.array(places, np.float32)


def _is_our_bonnet(box: Box, columns: int, rows: int) -> bool:
    wide, flat, low = _BONNET
    return box.width > wide * columns and box.width > flat * box.height and box.bottom > low * rows
