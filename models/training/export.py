"""Between the network and its ONNX file, which doubles as the checkpoint that fine-tuning starts from."""

import warnings
from pathlib import Path

import onnx
import torch
from onnx import numpy_helper
from torch import nn

from lanewarden.errors import InputError
from training.arrays import HEIGHT, WIDTH
from training.network import LaneNet

OPSET = 17


def export(network: nn.Module, path: Path, output: str = "maps", any_size: bool = False) -> None:
    """Batch norm stays unfolded, under its own names; onnxruntime folds it when it loads the file."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # deprecated, but unlike its successor it writes no source paths into the file
        torch.onnx.export(
            network.eval(),
            (torch.zeros(1, 3, HEIGHT, WIDTH),),
            str(path),
            input_names=["image"],
            output_names=[output],
            dynamic_axes={name: {2: f"{name}_rows", 3: f"{name}_columns"} for name in ("image", output) if any_size},
            opset_version=OPSET,
            do_constant_folding=False,
            dynamo=False,
        )


def restore(path: Path) -> LaneNet:
    """The network in a file that `export` wrote."""
    network = LaneNet()
    try:
        stored = {tensor.name: numpy_helper.to_array(tensor) for tensor in onnx.load(path).graph.initializer}
        names = [name for name in network.state_dict() if not name.endswith("num_batches_tracked")]
        network.load_state_dict({name: torch.tensor(stored[name]) for name in names}, strict=False)
    except Exception as error:  # protobuf, onnx and torch each have their own
        raise InputError(f"{path} is not a model that this training code wrote") from error
    return network
