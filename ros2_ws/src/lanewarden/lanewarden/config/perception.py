"""The camera and the lane model."""

from pathlib import Path

from lanewarden.config.section import Number, Section


class CameraConfig(Section):
    """The road camera."""

    position: tuple[Number, Number, Number] | None = None
    """In base_link, m. Left out, the mount is guessed from the lines, and the stack warns but does not steer."""
    pitch_deg: Number = 0.0
    """Down is positive."""
    yaw_deg: Number = 0.0
    """Left is positive."""
    roll_deg: Number = 0.0
    """Right side down is positive."""
    calibration: Path | None = None
    """A calibration file, used in place of `CameraInfo`."""


class PerceptionConfig(Section):
    """The lane model."""

    model: Path | None = None
    """The YAML card of an ONNX lane segmenter. Left out, the shipped model runs."""
    providers: tuple[str, ...] = ("CPUExecutionProvider",)
    """onnxruntime's execution providers, in order of preference."""
