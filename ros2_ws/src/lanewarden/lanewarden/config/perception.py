"""The camera and the lane model."""

from pathlib import Path

from pydantic import Field, field_validator

from lanewarden.config.section import Count, Number, Section


class CameraConfig(Section):
    """The road camera."""

    position: tuple[Number, Number, Number] | None = None
    """In base_link, m. Left out, the mount comes from `/tf_static`. With neither, the stack only warns."""
    pitch_deg: Number = Field(default=0.0, ge=-30, le=60)
    """Down is positive."""
    yaw_deg: Number = Field(default=0.0, ge=-30, le=30)
    """Left is positive."""
    roll_deg: Number = Field(default=0.0, ge=-210, le=210)
    """Right side down is positive. A camera that hangs upside down has 180."""
    body_roll_deg: Number = Field(default=0.3, ge=0, le=3)
    """How far the body leans for each m/s² in a bend."""
    calibration: Path | None = None
    """A calibration file, used in place of `CameraInfo`."""
    fov_deg: Number | None = Field(default=None, ge=10, le=150)
    """The angle that the picture spans from side to side, for a lens with no calibration. Left out, it is estimated."""
    offset: Number = Field(default=0.0, ge=-1.5, le=1.5)
    """How far left of the car's centre line the camera sits, m, where `position` is left out."""

    @field_validator("position")
    @classmethod
    def _above_the_road(cls, position: tuple[float, float, float] | None) -> tuple[float, float, float] | None:
        if position is not None and position[2] <= 0:
            raise ValueError("should be above the road: its third value is the height")
        return position


class PerceptionConfig(Section):
    """The lane model, the vehicle detector and their trackers."""

    model: Path | None = None
    """The YAML card of an ONNX lane segmenter. Left out, the shipped model runs."""
    vehicles: bool = True
    """Whether the camera looks for vehicles."""
    vehicle_model: Path | None = None
    """The YAML card of an ONNX vehicle detector. Left out, the shipped model runs."""
    vehicle_interval: Number = Field(default=0.1, ge=0, le=0.2)
    """s between runs of that detector. 0: on every picture."""
    providers: tuple[str, ...] = ("CPUExecutionProvider",)
    """onnxruntime's execution providers, in order of preference."""
    threads: Count = Field(default=1, ge=1, le=64)
    """Threads that run the model."""
    network_interval: Number = Field(default=0.1, ge=0, le=0.2)
    """s between runs of the model while both lines are steady; pictures in between go by the paint alone. 0: always."""
    tightest_radius: Number = Field(default=150, gt=0)
    """Of the bends to expect, m. A smaller one makes the tracker look less far and follow faster, with more noise."""
    max_misalignment_deg: Number = Field(default=3, gt=0, le=20)
    """Self-calibration corrects pitch and yaw up to this far from the configured mount; beyond it the lamp lights."""
