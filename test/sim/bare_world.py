"""The simulator with no stack in the loop."""

from lanewarden.config import load_config
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World

HANDS_OFF = [{"at": 0, "unresponsive": True}]


def world_of(sensors="ideal", profile="car", sensors_keys=None, **keys):
    config = load_config(profile)
    scenario = make_scenario({"duration": 1, "sensors": sensors_keys or {}} | keys, config)
    return World(scenario, install(config, scenario), sensors)


def run(world, seconds, command=None):
    truths = []
    for _ in range(round(seconds * 50)):
        truths.append(world.sense()[0])
        world.advance(command)
    return truths
