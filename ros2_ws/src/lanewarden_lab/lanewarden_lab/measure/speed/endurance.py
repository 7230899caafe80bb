"""Watches the nodes' memory through a long drive on simulated time."""

from collections.abc import Iterator
from typing import Any

from lanewarden.config import Config
from lanewarden.signals import SteeringSource
from lanewarden.units import CYCLE
from lanewarden_lab.harness.closed_loop import close_loop
from lanewarden_lab.harness.lockstep import connect
from lanewarden_lab.measure.speed.footage import scenario_for
from lanewarden_lab.measure.speed.usage import Usage
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.sensors.suite import SensorKind
from lanewarden_lab.sim.world import World

MINUTE = 60  # s

_EACH_MINUTE: tuple[dict[str, Any], ...] = (
    {"at": 5, "drift": {"side": "left", "lateral_speed": 0.4, "hands_off": 4}},
    {"at": 15, "unresponsive": True},
    {"at": 35, "unresponsive": False},
    {"at": 35, "steer": {"torque": 5.0, "duration": 0.5}},
    {"at": 37, "speed_kmh": 100},
)


def endure(config: Config, minutes: int, sensors: SensorKind) -> Iterator[tuple[dict[str, float], set[SteeringSource]]]:
    """After each minute: every node's RSS in MB, and what steered. Each has a drift, and an overridden stop."""
    driver = [action | {"at": minute * MINUTE + action["at"]} for minute in range(minutes) for action in _EACH_MINUTE]
    scenario = scenario_for(config, minutes * MINUTE, driver=driver)
    config = install(config, scenario)
    world = World(scenario, config, sensors)
    with connect(config, start_nodes=True) as stack:
        assert stack.nodes is not None
        usage = Usage(stack.nodes)
        for _ in range(minutes):
            commands = (cycle.snapshot.command for cycle in close_loop(world, stack, round(MINUTE / CYCLE)))
            steered = {command.steering_source for command in commands if command} - {SteeringSource.NONE}
            yield {name: node["rss_mb"] for name, node in usage.figures().items()}, steered
