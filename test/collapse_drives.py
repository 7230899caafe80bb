"""Drives the simulator through the public `Stack`, with a hand on the signals that go in."""

from dataclasses import dataclass

import numpy as np

from lanewarden.config import load_config
from lanewarden.stack import Stack
from lanewarden_lab.assess.capture import capture
from lanewarden_lab.assess.procedures.stops import ON_REQUEST
from lanewarden_lab.assess.trace import Trace
from lanewarden_lab.harness.closed_loop import cycle_count
from lanewarden_lab.sim.cycle import Cycle
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import Scenario, make_scenario
from lanewarden_lab.sim.world import World

BUTTON = list(ON_REQUEST)
"""The stop begins at 2.1 s."""


@dataclass
class Drive:
    trace: Trace
    snapshots: list

    def first(self, flag, after=0.0):
        return self.trace.first(self.trace.on(flag), after)

    def ever(self, flag, start=0.0, end=np.inf):
        return bool(self.trace.between(start, end).on(flag).any())

    def said(self, words):
        """When the command's reason first held these words, if ever."""
        reasons = zip(self.trace.t, (each.command.reason for each in self.snapshots), strict=True)
        return next((float(t) for t, reason in reasons if words in reason), None)

    def least_dtlm(self, start=0.0, end=np.inf):
        part = self.trace.between(start, end)
        return min(part["dtlm_left"].min(), part["dtlm_right"].min())

    def time_beyond(self, decel):
        return 0.02 * sum(each.command.accel < -decel for each in self.snapshots)

    def assert_safe(self):
        assert self.first("contact") is None
        assert self.trace.on("on_road").all()
        assert self.trace["speed"][-1] < 0.02
        assert all(self.trace.on(flag)[-1] for flag in ("rmf", "hazards", "emergency_call"))


def driven(scenario, sensors="ideal", tamper=None, profile="car", linger=0.5, **config):
    """`tamper(truth, signal)` gives what the stack gets in a signal's place; None drops it."""
    config = load_config(profile, overrides=config)
    scenario = scenario if isinstance(scenario, Scenario) else make_scenario({"duration": 70} | scenario, config)
    config, snapshots = install(config, scenario), []
    world, stack = World(scenario, config, sensors), Stack(config)

    def cycles():
        for _ in range(cycle_count(scenario)):
            truth, sensed, frame = world.sense()
            sensed = list(filter(None, (tamper(truth, each) for each in sensed))) if tamper else sensed
            snapshots.append(stack.step(world.now, sensed, frame))
            yield Cycle(world.now, truth, sensed, frame, snapshots[-1])
            world.advance(snapshots[-1].command)

    return Drive(capture(cycles(), linger), snapshots)


def of_type(kind, change):
    """A `tamper` for one kind of signal."""
    return lambda truth, signal: change(truth, signal) if isinstance(signal, kind) else signal
