"""The link to the vehicle."""

from typing import Literal

from pydantic import Field, model_validator

from lanewarden.config.can import CanConfig
from lanewarden.config.section import Count, Number, Section

ObjectType = Literal["radar", "detections", "scan", "autoware"]


class AckermannConfig(Section):
    """An F1TENTH-style car, driven by a joystick. Its speed comes from `topics.odometry`."""

    command_topic: str = "/lanewarden/drive"
    """`AckermannDriveStamped`, for the mux input of the highest priority."""
    driver_topic: str = "/teleop"
    """`AckermannDriveStamped`: what the driver asks for."""
    lights_topic: str = "/lanewarden/lights"
    """`std_msgs/String`: `off`, `left`, `right` or `hazards`."""
    joy_topic: str = "/joy"
    """`sensor_msgs/Joy`, for the buttons below."""
    left_button: Count | None = Field(default=None, ge=0)
    """The index of the button for the left indicator."""
    right_button: Count | None = Field(default=None, ge=0)
    """For the right indicator."""
    lane_keep_button: Count | None = Field(default=None, ge=0)
    """Switches lane keeping off and on."""
    stop_button: Count | None = Field(default=None, ge=0)
    """Held for 2 s, it asks for a stop."""
    negate_odometry: bool = False
    """For odometry whose speed is negative when driving forwards, as that of the stock `vesc_to_odom` may be."""

    @model_validator(mode="after")
    def _check(self) -> "AckermannConfig":
        if self.command_topic.lstrip("/") == self.driver_topic.lstrip("/"):
            raise ValueError("needs different topics for command_topic and driver_topic")
        return self


class AutowareConfig(Section):
    """A vehicle with Autoware's vehicle interface, under its usual topic names."""

    steer_only: bool = True
    """Whether the vehicle has the mode AUTONOMOUS_STEER_ONLY. Without it, a correction also holds the speed."""
    mode_timeout: Number = Field(default=0.5, gt=0, le=5)
    """How long the vehicle may take to report a mode that was asked for, s."""


class ObjectSource(Section):
    """A sensor of other road users. The lists of all sources are joined."""

    type: ObjectType
    """`radar_msgs/RadarTracks`, `vision_msgs/Detection3DArray`, `sensor_msgs/LaserScan` or `TrackedObjects`."""
    topic: str = Field(min_length=1)
    """Where it publishes."""
    position: tuple[Number, Number] | None = None
    """x and y in base_link, m. Left out, the mount comes from `/tf_static`. Messages in `base_link` need none."""
    yaw_deg: Number = Field(default=0.0, ge=-360, le=360)
    """Left is positive; 180 looks back. It goes with `position`."""
    over_ground: bool = False
    """For a radar whose driver has already added our own motion to the velocities."""


class AdapterConfig(Section):
    """The link to the vehicle."""

    type: Literal["native", "ackermann", "autoware", "can"] = "native"
    """The vehicle's interface. `native` takes and gives Lanewarden's own messages."""
    start_armed: bool = False
    """Skip shadow mode: commands reach the vehicle from the start."""
    driver_input: bool = True
    """Whether the adapter publishes the driver's controls. Switch it off to publish `DriverControls` yourself."""
    pose_topic: str = "/localization/kinematic_state"
    """`nav_msgs/Odometry`: where we are, for objects in the frame `map` or `odom`."""
    objects: tuple[ObjectSource, ...] = ()
    ackermann: AckermannConfig = AckermannConfig()
    autoware: AutowareConfig = AutowareConfig()
    can: CanConfig = CanConfig()

    @property
    def estimates_torque(self) -> bool:
        """Whether the driver's torque is a stand-in, which has no noise and may rest at any value."""
        if self.type == "can" and self.can.inputs:
            return self.driver_input and all(entry.quantity != "steering_torque" for entry in self.can.inputs)
        return self.driver_input and self.type in ("ackermann", "autoware")

    @model_validator(mode="after")
    def _check(self) -> "AdapterConfig":
        if len({source.topic for source in self.objects}) < len(self.objects):
            raise ValueError("has two object sources on one topic")
        return self
