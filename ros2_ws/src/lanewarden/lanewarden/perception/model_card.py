"""The YAML cards that say how to feed an ONNX lane segmenter or vehicle detector, and what its output means."""

from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import Field, model_validator

from lanewarden.config.section import Count, Number, Section, validate
from lanewarden.textfiles import read_yaml_mapping

Channel = Annotated[Count, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]


class TensorInput(Section):
    """A pixel becomes (value / divisor - mean) / std."""

    name: str
    width: Count = Field(ge=16, le=4096)
    height: Count = Field(ge=16, le=4096)
    colours: Literal["rgb", "bgr"] = "rgb"
    layout: Literal["nchw", "nhwc"] = "nchw"
    divisor: Positive = 255.0
    mean: tuple[Number, Number, Number] = (0.0, 0.0, 0.0)
    std: tuple[Positive, Positive, Positive] = (1.0, 1.0, 1.0)


class ModelInput(TensorInput):
    """The whole picture is resized."""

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


class DetectorInput(TensorInput):
    """The picture keeps its shape, and the rest of the input is filled."""

    pad_value: Count = Field(114, ge=0, le=255)


class DetectorClasses(Section):
    """The model's numbers for each kind."""

    car: tuple[Channel, ...] = ()
    lorry: tuple[Channel, ...] = ()
    motorcycle: tuple[Channel, ...] = ()
    obstacle: tuple[Channel, ...] = ()
    """Of no usual size, such as a box on a model track."""

    @model_validator(mode="after")
    def _names_one(self) -> "DetectorClasses":
        if not (self.car or self.lorry or self.motorcycle or self.obstacle):
            raise ValueError("give the numbers of at least one kind")
        return self


class DetectorOutput(Section):
    name: str
    format: Literal["yolox", "yolov5", "yolov8", "boxes", "cells"]
    classes: DetectorClasses = DetectorClasses(car=(2,), lorry=(5, 7), motorcycle=(3,))
    threshold: Number = Field(0.3, gt=0, lt=1)


class _Card(Section):
    format_version: Literal[1] = 1
    onnx: Path
    """Relative to the card."""


class ModelCard(_Card):
    input: ModelInput
    output: ModelOutput


class DetectorCard(_Card):
    input: DetectorInput
    output: DetectorOutput


AnyCard = TypeVar("AnyCard", bound=_Card)


def read_card(path: Path) -> ModelCard:
    return _read(ModelCard, path)


def read_detector_card(path: Path) -> DetectorCard:
    return _read(DetectorCard, path)


def _read(kind: type[AnyCard], path: Path) -> AnyCard:
    """The card at `path`, with its model's path resolved."""
    card = validate(kind, read_yaml_mapping(path), path)
    onnx = card.onnx.expanduser() if card.onnx.parts[:1] == ("~",) else card.onnx
    return card.model_copy(update={"onnx": path.parent / onnx})
