"""Every parameter, once."""

from typing import Literal

from pydantic import model_validator

from lanewarden.config.adapter import AdapterConfig
from lanewarden.config.esf import EsfConfig
from lanewarden.config.gate import GateConfig, TimeoutConfig
from lanewarden.config.lane_keep import LaneKeepConfig
from lanewarden.config.live import LiveConfig
from lanewarden.config.perception import CameraConfig, PerceptionConfig
from lanewarden.config.road import RoadConfig
from lanewarden.config.section import Section
from lanewarden.config.stop import DriverConfig, GuardConfig, RmfConfig
from lanewarden.config.topics import TopicConfig
from lanewarden.config.vehicle import VehicleConfig


class Config(Section):
    format_version: Literal[1] = 1
    """Of this file's format."""
    vehicle: VehicleConfig = VehicleConfig()
    camera: CameraConfig = CameraConfig()
    perception: PerceptionConfig = PerceptionConfig()
    road: RoadConfig = RoadConfig()
    lane_keep: LaneKeepConfig = LaneKeepConfig()
    esf: EsfConfig = EsfConfig()
    driver: DriverConfig = DriverConfig()
    guard: GuardConfig = GuardConfig()
    rmf: RmfConfig = RmfConfig()
    gate: GateConfig = GateConfig()
    timeouts: TimeoutConfig = TimeoutConfig()
    topics: TopicConfig = TopicConfig()
    adapter: AdapterConfig = AdapterConfig()
    live: LiveConfig = LiveConfig()

    @model_validator(mode="after")
    def _check_across_sections(self) -> "Config":
        if self.lane_keep.haptic_replaces_sound and self.vehicle.category not in ("M2", "M3"):
            raise ValueError("'lane_keep.haptic_replaces_sound' needs vehicle.category M2 or M3 (UN R79 5.1.6.1.2.3)")
        return self
