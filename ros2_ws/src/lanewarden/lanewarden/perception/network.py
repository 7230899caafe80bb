"""An ONNX model, and the tensor that it takes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import onnxruntime

from lanewarden.config.perception import PerceptionConfig
from lanewarden.errors import InputError
from lanewarden.perception.arrays import Array
from lanewarden.perception.model_card import TensorInput

ERRORS_ONLY = 3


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


@contextmanager
def fitting(card: Path, onnx: Path) -> Iterator[None]:
    """Round a model's loading and its first run, so that a card that does not fit is refused at the start."""
    if not onnx.is_file():
        raise InputError(f"{card}: the model {onnx} does not exist")
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise InputError(f"{card} does not fit {onnx.name}: {' '.join(str(error).split())}") from error


class Network:
    def __init__(self, onnx: Path, spec: TensorInput, output: str, config: PerceptionConfig) -> None:
        self._spec, self._output = spec, output
        available = onnxruntime.get_available_providers()
        if not (providers := [provider for provider in config.providers if provider in available]):
            raise InputError(f"'perception.providers': this onnxruntime has only {', '.join(available)}")
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = config.threads
        options.inter_op_num_threads = 1
        options.log_severity_level = ERRORS_ONLY
        self._gain = (1 / (spec.divisor * np.array(spec.std))).astype(np.float32)[:, None, None]
        self._bias = (np.array(spec.mean) / spec.std).astype(np.float32)[:, None, None]
        self._session = onnxruntime.InferenceSession(str(onnx), options, providers=providers)

    def tensor_of(self, picture: Array) -> Array:
        """For a picture that already has the model's size."""
        spec = self._spec
        planes = np.array(cv2.split(picture)[:: -1 if spec.colours == "rgb" else 1], np.float32)
        planes *= self._gain
        planes -= self._bias
        return (planes if spec.layout == "nchw" else np.ascontiguousarray(planes.transpose(1, 2, 0)))[None]

    def run(self, tensor: Array) -> Array:
        return np.asarray(self._session.run([self._output], {self._spec.name: tensor})[0], np.float32)
