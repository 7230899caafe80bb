"""The scenario file: a road, our vehicle, its driver, traffic and faults."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, model_validator

from lanewarden.config import Config
from lanewarden.config.section import Count, Number, Section, lay_over, validate
from lanewarden.errors import InputError
from lanewarden.resources import resource
from lanewarden.textfiles import read_yaml_mapping
from lanewarden_lab.sim.roads.opendrive import import_road
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.spec.disturbances import Disturbance
from lanewarden_lab.sim.spec.driver import DriverAction
from lanewarden_lab.sim.spec.faults import Fault
from lanewarden_lab.sim.spec.road import RoadSpec
from lanewarden_lab.sim.spec.traffic import TrafficSpec

_MODEL_CAMERA = {"fov_deg": 100, "distortion": (-0.12, 0.012), "rate": 30}
_CONDITIONS = ("surface", "light", "weather", "wear", "roughness", "kicks")
_BESIDE_A_FILE = ("file", "id", "traffic_side", "type", "limit_kmh", *_CONDITIONS)


class _RoadOnly(Section):
    road: RoadSpec


class EgoSpec(Section):
    """Our vehicle. Its size and data-sheet figures come from the config; these keys make it differ from them."""

    lane: Count = Field(default=1, ge=0)
    """Lane 1 is the slowest, lane 0 the shoulder."""
    s: Number = Field(default=0.0, ge=0)
    """Where along the road it starts, m."""
    speed_kmh: Number = Field(default=100, ge=0, le=300)
    """Cruise control holds it until the driver or the stack asks for another."""
    offset: Number = 0.0
    """From the middle of the lane, m, left positive."""
    plant: Literal["single-track", "commonroad-1", "commonroad-2", "commonroad-3"] = "single-track"
    """Our own model, or the multi-body model of `commonroad-vehicle-models` for one of its cars."""
    load: Literal["empty", "laden"] = "empty"
    """Laden adds `vehicle.payload`, mostly on the rear axle."""
    mass_factor: Number = Field(default=1.0, ge=0.3, le=3)
    """The true mass over the configured one."""
    stiffness_factor: Number = Field(default=1.0, ge=0.3, le=3)
    """Scales the tyres' cornering stiffness."""
    steering_delay: Number | None = Field(default=None, ge=0, le=1)
    """The true delay, s, where it is not the configured one."""
    steering_offset_deg: Number = 0.0
    """What the steering-wheel sensor reads when the road wheels are straight."""
    hand_torque_factor: Number = Field(default=1.0, ge=0.05, le=3)
    """Scales the torque that the attentive driver's steering shows: 0.33 is a light hand on a light steering."""


class ObjectListSpec(Section):
    """The flaws of the tracked-object list."""

    view: Literal["all_round", "forward", "none"] = "all_round"
    """`forward` sees nothing beside or behind us. With `none`, there is no list."""
    declared: bool = True
    """Whether a list that sees all round is declared so in the config (`rmf.rear_view_declared`)."""
    ghosts: Number = Field(default=0.0, ge=0, le=600)
    """Objects a minute that are not there. They appear in and beside our lane, and most stand still."""
    ghost_time: Number = Field(default=0.2, gt=0)
    """The longest that one lasts, s."""
    dropouts: Number = Field(default=0.0, ge=0, le=600)
    """Times a minute that each real object goes missing."""
    dropout_time: Number = Field(default=0.6, gt=0)
    """The longest that it stays missing, s."""
    ids: Literal["unique", "shared", "changing"] = "unique"
    """`shared` gives several objects the same id. `changing` numbers them anew in each list."""


class SensorSpec(Section):
    """The simulated sensors."""

    noise: Number = Field(default=1.0, ge=0)
    """Scales the noise of all of them."""
    size: tuple[Count, Count] = (640, 360)
    """Of the camera's picture, pixels."""
    fov_deg: Number = Field(default=62, ge=20, le=140)
    """The horizontal field of view of the lens, before distortion."""
    distortion: tuple[Number, Number] = (0.0, 0.0)
    """The radial coefficients k1 and k2."""
    rate: Number = Field(default=20, ge=1, le=50)
    """Pictures or ideal lanes a second."""
    latency: Number = Field(default=0.04, ge=0.02, le=1)
    """From a picture to its arrival, s."""
    lane_from_map: bool = False
    """Whether the road context tells which lane we are in."""
    objects: ObjectListSpec = ObjectListSpec()
    eye_misreads: Number = Field(default=0.0, ge=0, le=0.5)
    """The share of the cabin camera's readings that take shut eyes for open. A tenth as many err the other way."""

    @model_validator(mode="after")
    def _check(self) -> "SensorSpec":
        if not all(64 <= pixels <= 4096 and pixels % 2 == 0 for pixels in self.size):
            raise ValueError("needs an even size between 64 and 4096 pixels each way")
        return self


class ModeChange(Section):
    """From `at` on, a field of `VehicleStatus` has a new value."""

    at: Number = Field(ge=0)
    """s."""
    powertrain_on: bool | None = None
    trailer: bool | None = None
    towed: bool | None = None
    off_road: bool | None = None
    esc_off: bool | None = None
    esc_active: bool | None = None
    aebs_active: bool | None = None
    other_steering: bool | None = None


class Scenario(Section):
    format_version: Literal[1] = 1
    """Of this file's format."""
    name: str = Field(default="", coerce_numbers_to_str=True)
    """The report's title; the file's name if left out."""
    duration: Number = Field(gt=0, le=86_400)
    """s."""
    seed: Count = 0
    """The same scenario and seed give the same output."""
    road: RoadSpec = RoadSpec()
    ego: EgoSpec = EgoSpec()
    sensors: SensorSpec = SensorSpec()
    driver: tuple[DriverAction, ...] = ()
    traffic: tuple[TrafficSpec, ...] = ()
    disturbances: tuple[Disturbance, ...] = ()
    modes: tuple[ModeChange, ...] = ()
    faults: tuple[Fault, ...] = ()

    @model_validator(mode="after")
    def _check_lanes(self) -> "Scenario":
        if not self.road.has_lane(self.ego.lane):
            raise ValueError(f"'ego.lane' is {self.ego.lane}, but {self.road.describe_lanes()}")
        for index, vehicle in enumerate(self.traffic):
            if not self.road.has_lane(vehicle.lane, oncoming=True):
                raise ValueError(f"'traffic[{index}].lane' is {vehicle.lane}, but {self.road.describe_lanes()}")
            if vehicle.lane > self.road.lanes and not all(action.drift for action in vehicle.actions):
                raise ValueError(f"'traffic[{index}]' is oncoming, so its only action is 'drift'")
            if any(not self.road.has_lane(action.lane) for action in vehicle.actions if action.lane is not None):
                raise ValueError(f"'traffic[{index}].actions' names a lane, but {self.road.describe_lanes()}")
        return self


def make_scenario(
    keys: Mapping[str, Any], config: Config, source: object = "scenario", folder: Path = Path()
) -> Scenario:
    """Check a scenario's keys. What they leave out is sized for the config's road. Its files lie in `folder`."""
    if isinstance(road := keys.get("road"), Mapping) and road.get("file") is not None:
        keys = {**keys, "road": _imported(road, folder, source)}
    scale = config.road.scale
    defaults = {
        "road": {
            "lane_width": config.road.lane_width,
            "line_width": 0.15 * scale,
            "shoulder": 3.0 * scale,
            "limit_kmh": config.road.limit_kmh,
            "traffic_side": config.road.traffic_side,
            "markings": {"dash": 3.0 * scale, "gap": 9.0 * scale},
        },
        "ego": {"speed_kmh": min(100.0, 0.8 * config.road.limit_kmh)},
        "sensors": {} if scale == 1 else _MODEL_CAMERA,
    }
    scenario = validate(Scenario, lay_over(defaults, {k: v for k, v in keys.items() if v is not None}), source)
    if scenario.road.file is not None:
        _check_places(scenario, source)
    return scenario


def road_from_file(file: Path, road_id: str | None, config: Config) -> RoadSpec:
    keys = {"road": _imported({"file": file, "id": road_id}, Path(), file)}
    return validate(_RoadOnly, lay_over({"road": {"limit_kmh": config.road.limit_kmh}}, keys), file).road


def _imported(road: Mapping[str, Any], folder: Path, source: object) -> dict[str, Any]:
    """The keys of a road from an OpenDRIVE file."""
    if clash := next((key for key in road if key in RoadSpec.model_fields and key not in _BESIDE_A_FILE), None):
        raise InputError(f"{source}: 'road.{clash}' does not go with 'road.file', which describes the road's shape")
    named = validate(_RoadOnly, {"road": road}, source).road
    file = (folder / str(named.file).strip().replace("\\", "/")).resolve()
    found = import_road(file, named.id, road.get("traffic_side")).keys
    if road.get("traffic_side", found["traffic_side"]) != found["traffic_side"]:
        raise InputError(f"{source}: 'road.traffic_side' contradicts {file.name}, where it is {found['traffic_side']}")
    return {**found, **road, "file": file, "id": found["id"]}


def _check_places(scenario: Scenario, source: object) -> None:
    road, ego = Road(scenario.road), scenario.ego
    if ego.s >= road.layout.length:
        raise InputError(f"{source}: 'ego.s' is {ego.s:g} m, but the road ends at {road.layout.length:.0f} m")
    others = ((f"traffic[{index}]", each.lane, ego.s + each.gap) for index, each in enumerate(scenario.traffic))
    for name, lane, s in (("ego", ego.lane, ego.s), *others):
        if road.lane_named(lane, s) is None:
            count = sum(road.has_lane(each, s) for each in range(1, scenario.road.lanes + 1))
            there = f"{count} lane{'s' * (count != 1)} our way and {'a' if road.shoulder(s) else 'no'} shoulder"
            oncoming = f"; the oncoming lane is {scenario.road.lanes + 1}" * scenario.road.two_way
            raise InputError(f"{source}: '{name}.lane' is {lane}, but at s = {s:.0f} m the road has {there}{oncoming}")


def load_scenario(path: Path, config: Config) -> Scenario:
    """Read a scenario file, or one of the shipped scenarios by its name."""
    shipped = {file.stem: file for file in resource("config", "scenarios").glob("*.yaml")}
    if not path.exists():
        if str(path) not in shipped:
            raise InputError(f"no scenario file {path} (shipped scenarios: {', '.join(sorted(shipped))})")
        path = shipped[str(path)]
    return make_scenario({"name": path.stem} | read_yaml_mapping(path), config, path, path.parent)
