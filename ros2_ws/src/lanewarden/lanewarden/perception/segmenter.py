"""Runs a lane model on a picture."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
import onnxruntime

from lanewarden.config.perception import PerceptionConfig
from lanewarden.errors import InputError
from lanewarden.perception.arrays import Array
from lanewarden.perception.model_card import read_card
from lanewarden.resources import resource
from lanewarden.signals import Picture

MAP_SIZE = (160, 80)
MASK_BLUR = 1.0  # map pixels; turns a mask into a ridge
MASK_KNEE = 0.04  # lifts a thin line's ridge to near 1, yet leaves a wide one its peak
LOGIT_LIMIT = 30.0
ERRORS_ONLY = 3


@dataclass(frozen=True, eq=False)
class LaneMaps:
    """Probabilities of `MAP_SIZE` that cover the whole picture. A model may have only `line`."""

    line: Array
    edge: Array | None = None
    dashed: Array | None = None
    paint: Array | None = None


Segment = Callable[[Picture], LaneMaps]


def shrink(image: Array, size: tuple[int, int]) -> Array:
    """Resize with little aliasing. Exact halvings are many times faster than OpenCV's general area filter."""
    if image.shape[0] >= 4 * size[1] and image.shape[1] >= 4 * size[0]:
        image = image[1::2]  # reading a large picture costs more than the rest; two rows in four still show every line
        image = cv2.resize(image, (image.shape[1] // 2, len(image) // 2), interpolation=cv2.INTER_LINEAR)
    while image.shape[1] > 2.2 * size[0] and image.shape[0] > 2.2 * size[1]:
        rows, columns = (length // 2 * 2 for length in image.shape[:2])
        image = cv2.resize(image[:rows, :columns], (columns // 2, rows // 2), interpolation=cv2.INTER_AREA)
    if max(image.shape[1] / size[0], image.shape[0] / size[1]) > 2.3:
        image = cv2.resize(image, (2 * size[0], 2 * size[1]), interpolation=cv2.INTER_LINEAR)
    return cv2.resize(image, size, interpolation=cv2.INTER_LINEAR)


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
        if not card.onnx.is_file():
            raise InputError(f"{path}: the model {card.onnx} does not exist")
        available = onnxruntime.get_available_providers()
        if not any(provider in available for provider in config.providers):
            raise InputError(f"'perception.providers': this onnxruntime has only {', '.join(available)}")
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = config.threads
        options.inter_op_num_threads = 1
        options.log_severity_level = ERRORS_ONLY
        providers = [provider for provider in config.providers if provider in available]
        self._gain = (1 / (self._input.divisor * np.array(self._input.std))).astype(np.float32)[:, None, None]
        self._bias = (np.array(self._input.mean) / self._input.std).astype(np.float32)[:, None, None]
        try:
            self._session = onnxruntime.InferenceSession(str(card.onnx), options, providers=providers)
            self(np.zeros((self._input.height, self._input.width, 3), np.uint8))
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise InputError(f"{path} does not fit {card.onnx.name}: {' '.join(str(error).split())}") from error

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
        planes = np.array(cv2.split(small)[:: -1 if spec.colours == "rgb" else 1], np.float32)
        planes *= self._gain
        planes -= self._bias
        return (planes if spec.layout == "nchw" else np.ascontiguousarray(planes.transpose(1, 2, 0)))[None]

    def infer(self, tensor: Array) -> Array:
        """The model's raw output."""
        return np.asarray(self._session.run([self._output.name], {self._input.name: tensor})[0][0], np.float32)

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
