"""What the benchmark shows the stack: a few seconds of a simulated drive, rendered beforehand."""

from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.signals import Frame, Signal
from lanewarden_lab.harness.closed_loop import cycle_count
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import Scenario, make_scenario
from lanewarden_lab.sim.world import World

PICTURE_SIZE = (1280, 720)
PICTURE_RATE = 30  # a second

_LENGTH = 3.0  # s; it is played in a loop
_WARM_UP_CYCLES = 10  # until every sensor's first sample has arrived
_TRAFFIC = ((1, 30), (1, -25), (2, 70), (2, -50))  # lane, and gap in m at full size


@dataclass(frozen=True)
class Footage:
    config: Config
    cycles: list[list[Signal]]
    frames: list[Frame]


def scenario_for(config: Config, duration: float, **keys: object) -> Scenario:
    """The fast lane of two, among four vehicles that keep pace."""
    traffic = [{"lane": lane, "gap": gap * config.road.scale, "pace": "ego"} for lane, gap in _TRAFFIC]
    return make_scenario({"duration": duration, "ego": {"lane": 2}, "traffic": traffic, **keys}, config)


def render_footage(config: Config) -> Footage:
    scenario = scenario_for(config, _LENGTH, sensors={"size": PICTURE_SIZE, "rate": PICTURE_RATE})
    footage = Footage(install(config, scenario), [], [])
    world = World(scenario, footage.config, "camera")
    for cycle in range(-_WARM_UP_CYCLES, cycle_count(scenario) - 1):
        _, sensed, frame = world.sense()
        world.advance(None)
        if cycle >= 0:
            footage.cycles.append(sensed)
            footage.frames.extend([frame] if frame else [])
    return footage
