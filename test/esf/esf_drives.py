"""Drives a scenario into a run that the assessment's judges can read."""

from dataclasses import replace
from pathlib import Path

from lanewarden.config import load_config
from lanewarden.config.section import lay_over
from lanewarden.signals import Lanes
from lanewarden.stack import Stack
from lanewarden_lab.assess.capture import capture
from lanewarden_lab.assess.judges import emergency
from lanewarden_lab.assess.model import Run
from lanewarden_lab.harness.closed_loop import close_loop, cycle_count
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import load_scenario, make_scenario
from lanewarden_lab.sim.world import World

BESIDE = {"lane": 2, "gap": 0, "pace": "ego"}
COASTING = {"at": 0, "pedal": {"duration": 30}}
IN_THE_WAY = {"lane": 1, "offset": -1.6, "gap": 110, "speed_kmh": 0}


class Filtered(Stack):
    """A stack in a vehicle whose signals pass through `change`."""

    def __init__(self, config, change):
        super().__init__(config)
        self._change = change

    def step(self, now, sensed, frame=None):
        return super().step(now, [self._change(signal) for signal in sensed], frame)


def without_lines(signal):
    return Lanes(signal.stamp) if isinstance(signal, Lanes) else signal


def without(*fields):
    return lambda signal: replace(signal, **{name: None for name in fields if hasattr(signal, name)})


def driven(keys, change=lambda signal: signal, profile="car", **overrides):
    """`keys` may be a shipped scenario's name."""
    config = load_config(profile, overrides=lay_over({"driver": {"enabled": False}}, overrides))
    scenario = load_scenario(Path(keys), config) if isinstance(keys, str) else make_scenario(keys, config)
    config = install(config, scenario)
    world = World(scenario, config, "ideal")
    return Run(capture(close_loop(world, Filtered(config, change), cycle_count(scenario))), {}, config, world.road)


def spans(run, flag):
    return run.trace.spans(run.trace.on(flag))


def said(run, words):
    return any(words in text for _, text in run.trace.events)


def clearance(run):
    return list(emergency.avoids(emergency.STEERS_AWAY, emergency.CLEAR_OF_VEHICLE)(run))[1].measured


def breaches(run):
    return [check for check in (*emergency.within_limits(run), *emergency.warned_in_time(run)) if not check.passed]


def moved(run, *window):
    d = run.trace.between(*window or (0,))["d"]
    return abs(d - d[0]).max()
