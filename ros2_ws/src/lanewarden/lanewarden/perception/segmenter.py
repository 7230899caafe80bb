"""Runs a lane model on a picture."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from lanewarden.config.perception import PerceptionConfig
from lanewarden.perception.arrays import Array
from lanewarden.perception.model_card import read_card
from lanewarden.perception.network import Network, fitting, shrink
from lanewarden.resources import resource
from lanewarden.signals import Picture

MAP_SIZE = (160, 80)
MASK_BLUR = 1.0  # map pixels; turns a mask into a ridge
MASK_KNEE = 0.04  # lifts a thin line's ridge to near 1, yet leaves a wide one its peak
LOGIT_LIMIT = 30.0


@dataclass(frozen=True, eq=False)
class LaneMaps:
    """Probabilities of `MAP_SIZE` that cover the whole picture. A model may have only `line`."""

    line: Array
    edge: Array | None = None
    dashed: Array | None = None
    paint: Array | None = None


Segment = Callable[[Picture], LaneMaps]


def ridge_of(mask: Array) -> Array:
    """A map that peaks along the middle of a mask's lines."""
    blurred = cv2.GaussianBlur(shrink(mask.astype(np.float32), MAP_SIZE), (0, 0), MASK_BLUR)
    return np.asarray(blurred * (1 + MASK_KNEE) / (blurred + MASK_KNEE))


class Segmenter:
    """An ONNX model behind its card. A card that does not fit its model is refused here, not at the first picture."""

    def __init__(self, config: PerceptionConfig) -> None:
        path = config.model or resource("models", "lane.yaml")
        card = read_card(path)
        self._input, self._output = card.input, card.output
        with fitting(path, card.onnx):
            self._network = Network(card.onnx, card.input, card.output.name, config)
            self(np.zeros((self._input.height, self._input.width, 3), np.uint8))

    def __call__(self, image: Picture) -> LaneMaps:
        output = self._output
        maps = self._probabilities(self.infer(self.prepare(image)))
        line = maps[output.line[0]] if len(output.line) == 1 else maps[list(output.line)].max(axis=0)
        edge, dashed, paint = (None if at is None else maps[at] for at in (output.edge, output.dashed, output.paint))
        to_ridge = ridge_of if output.shape == "mask" else _to_map_size
        return LaneMaps(
            to_ridge(line),
            None if edge is None else to_ridge(edge),
            None if dashed is None else _to_map_size(dashed),
            None if paint is None else _to_map_size(paint),
        )

    def prepare(self, image: Picture) -> Array:
        """The model's input tensor."""
        spec = self._input
        small = shrink(image, (spec.width, spec.height))
        if spec.pad_rows:
            small = np.pad(small, ((spec.pad_rows, spec.pad_rows), (0, 0), (0, 0)), constant_values=spec.pad_value)
        return self._network.tensor_of(small)

    def infer(self, tensor: Array) -> Array:
        """The model's raw output."""
        return np.asarray(self._network.run(tensor)[0])

    def _probabilities(self, raw: Array) -> Array:
        maps = raw[None] if raw.ndim == 2 else raw if self._output.layout == "nchw" else raw.transpose(2, 0, 1)
        padding = round(maps.shape[1] * self._input.pad_rows / (self._input.height + 2 * self._input.pad_rows))
        maps = maps[:, padding : maps.shape[1] - padding]
        if self._output.activation == "sigmoid":
            return np.asarray(1 / (1 + np.exp(-np.maximum(maps, -LOGIT_LIMIT))))
        if self._output.activation == "softmax":
            odds = np.exp(maps - maps.max(axis=0))
            return np.asarray(odds / odds.sum(axis=0))
        return maps


def _to_map_size(plane: Array) -> Array:
    return plane if plane.shape[::-1] == MAP_SIZE else shrink(np.ascontiguousarray(plane), MAP_SIZE)
