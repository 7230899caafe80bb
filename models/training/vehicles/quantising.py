"""Turns the network's inner layers into 8-bit integers, which more than halves its time."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from onnxruntime import quantization

from training.arrays import Array
from training.network import MEAN


class _Pictures(quantization.CalibrationDataReader):
    def __init__(self, images: Sequence[Array]) -> None:
        self._inputs = ({"image": (each.transpose(2, 0, 1)[None] / 255 - MEAN).astype(np.float32)} for each in images)

    def get_next(self) -> dict[str, Array] | None:
        return next(self._inputs, None)


def quantise(source: Path, target: Path, images: Sequence[Array]) -> None:
    """`images` set each layer's range. Weights take 7 bits, so that their sums overflow on no processor."""
    with tempfile.TemporaryDirectory() as scratch:
        folded, options = Path(scratch, "folded.onnx"), onnxruntime.SessionOptions()
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_BASIC
        options.optimized_model_filepath = str(folded)
        onnxruntime.InferenceSession(str(source), options, providers=["CPUExecutionProvider"])
        layers = [node.name for node in onnx.load(folded).graph.node if node.op_type == "Conv"]
        quantization.quantize_static(
            folded,
            target,
            _Pictures(images),
            quantization.QuantFormat.QOperator,
            per_channel=True,
            reduce_range=True,
            activation_type=quantization.QuantType.QUInt8,
            nodes_to_exclude=[layers[0], layers[-1]],
        )
