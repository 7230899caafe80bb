"""The YAML card that says how to feed an ONNX lane segmenter and what its output means."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from lanewarden.config.section import Count, Number, Section, validate
from lanewarden.textfiles import read_yaml_mapping

Channel = Annotated[Count, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]


class ModelInput(Section):
    """The whole picture is resized, then becomes (value / divisor - mean) / std."""

    name: str
    width: Count = Field(ge=16, le=4096)
    height: Count = Field(ge=16, le=4096)
    colours: Literal["rgb", "bgr"] = "rgb"
    layout: Literal["nchw", "nhwc"] = "nchw"
    divisor: Positive = 255.0
    mean: tuple[Number, Number, Number] = (0.0, 0.0, 0.0)
    std: tuple[Positive, Positive, Positive] = (1.0, 1.0, 1.0)
    pad_rows: Count = Field(0, ge=0, le=2048)
    """Added above and below, after resizing."""
    pad_value: Count = Field(0, ge=0, le=255)


class ModelOutput(Section):
    """Maps that cover the input, at any resolution."""

    name: str
    layout: Literal["nchw", "nhwc"] = "nchw"
    activation: Literal["sigmoid", "softmax", "none"] = "sigmoid"
    shape: Literal["mask", "ridge"] = "mask"
    """A mask covers the width of a line; a ridge peaks along its middle."""
    line: tuple[Channel, ...] = Field((0,), min_length=1)
    """The channels that hold lane lines."""
    edge: Channel | None = None
    """The end of the paving."""
    dashed: Channel | None = None
    """On a line: whether it is dashed."""
    paint: Channel | None = None
    """On a line: whether its paint shows at this spot."""


class ModelCard(Section):
    format_version: Literal[1] = 1
    onnx: Path
    """Relative to the card."""
    input: ModelInput
    output: ModelOutput


def read_card(path: Path) -> ModelCard:
    """The card at `path`, with its model's path resolved."""
    card = validate(ModelCard, read_yaml_mapping(path), path)
    onnx = card.onnx.expanduser() if card.onnx.parts[:1] == ("~",) else card.onnx
    return card.model_copy(update={"onnx": path.parent / onnx})
