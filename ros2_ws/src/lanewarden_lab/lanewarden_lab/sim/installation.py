"""Fills in the config as someone would who installs the stack in the simulated vehicle."""

from lanewarden.config import Config, change_config
from lanewarden_lab.sim.scenario import Scenario


def install(config: Config, scenario: Scenario) -> Config:
    """Adds the data sheet of a CommonRoad car, the object list's view, and a camera where the config has none."""
    if scenario.ego.plant != "single-track":
        from lanewarden_lab.sim.vehicle.commonroad import data_sheet

        config = change_config(config, {"vehicle": data_sheet(scenario.ego.plant)})
    camera: dict[str, object] = {"calibration": None}  # the simulated camera sends its own
    if config.camera.position is None:
        vehicle = config.vehicle
        x = vehicle.wheelbase + 0.9 * vehicle.front_overhang if vehicle.heavy else vehicle.wheelbase * 2 / 3
        height, pitch_deg = (vehicle.width * 1.3 / 1.8, 3.0) if config.road.scale == 1 else (vehicle.width, 18.0)
        camera["position"] = (round(x, 3), 0.0, round(height, 3))
        camera["pitch_deg"] = config.camera.pitch_deg or pitch_deg
    all_round = scenario.sensors.objects.view == "all_round" and scenario.sensors.objects.declared
    return change_config(config, {"camera": camera} | ({"rmf": {"rear_view_declared": True}} if all_round else {}))
