"""Writes the trained network as ONNX."""

import warnings
from pathlib import Path

import torch

from training.arrays import HEIGHT, WIDTH
from training.network import LaneNet

OPSET = 17


def export(network: LaneNet, path: Path) -> None:
    """Batch norm is folded into the weights; the input is `image` and the output `maps`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # this exporter writes no source paths into the file
        torch.onnx.export(
            network.eval(),
            (torch.zeros(1, 3, HEIGHT, WIDTH),),
            str(path),
            input_names=["image"],
            output_names=["maps"],
            opset_version=OPSET,
            dynamo=False,
        )
