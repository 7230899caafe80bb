"""The `lane_keep` node: lane keeping and emergency steering, which share one world and one steering wheel."""

from typing import ClassVar

from lanewarden.config import Config
from lanewarden.control.arbiter import SteeringArbiter
from lanewarden.control.departure import DeparturePredictor
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.driver.source import DriverSource
from lanewarden.elks.lane_keep import LaneKeep
from lanewarden.esf.emergency_steering import Conditions, EmergencySteering
from lanewarden.signals import LaneKeepRequest, LaneKeepState, Snapshot
from lanewarden.world.model import World


class LaneKeeping:
    reads: ClassVar = ("vehicle", "status", "controls", "lanes", "objects", "driver", "guard", "stop", "link")

    def __init__(self, config: Config) -> None:
        self._world = world = World(config)
        self._driver = DriverSource(config, world.ego)
        self.follower = LaneFollower(config, world.ego)
        self._arbiter = arbiter = SteeringArbiter(config, self.follower)
        predictor = DeparturePredictor(config, self.follower)
        self._lane_keep = LaneKeep(config, world, arbiter, predictor)
        self._emergency = EmergencySteering(config, world, arbiter, predictor)
        self.switch, self.set_timing = self._lane_keep.switch, self._lane_keep.set_timing

    def update(self, now: float, inputs: Snapshot) -> LaneKeepRequest:
        if not self._lane_keep.fitted:
            return LaneKeepRequest(now, LaneKeepState.OFF, reason="not fitted")
        running = self._arbiter.running
        inputs = self._world.observe(now, inputs, in_use=running is not None and not running.needs_lines)
        driver = self._driver.update(now, inputs)
        seen = self._lane_keep.evaluate(now, inputs, driver)
        cycle = self._arbiter.cycle(now, self._world.view, seen.torque, driver)
        self._emergency.update(cycle, inputs, Conditions(seen.ready.unfit, seen.ready.no_steering, seen.drift, driver))
        return self._lane_keep.act(now, inputs, seen, self._emergency.warning(now))
