"""The `rmf_planner` node: the guard and the stop. They share one follower, so the stop takes over without a jolt."""

import math
from typing import ClassVar

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.control.stability_monitor import StabilityMonitor
from lanewarden.driver.source import DriverSource
from lanewarden.guard.guard import Guard
from lanewarden.rmf.planner import RmfPlanner
from lanewarden.signals import GuardRequest, Side, Snapshot, SteeringSource, StopRequest, fresh
from lanewarden.world.model import World


class Safeguarding:
    reads: ClassVar = (
        "vehicle",
        "status",
        "controls",
        "objects",
        "road",
        "lanes",
        "driver",
        "lane_keep",
        "command",
        "link",
    )

    def __init__(self, config: Config) -> None:
        self._timeouts = config.timeouts
        self._world = world = World(config, lane_memory=math.inf)
        self._driver = DriverSource(config, world.ego)
        self._follower = LaneFollower(config, world.ego)
        self._stability = StabilityMonitor(config, world.ego.chassis, longest=math.inf)
        self._guard = Guard(config, world, self._follower)
        self._stop = RmfPlanner(config, world, self._follower, self._driver)
        self._last: GuardRequest | StopRequest = StopRequest(0.0)

    def update(self, now: float, inputs: Snapshot) -> tuple[GuardRequest, StopRequest]:
        last = self._last
        inputs = self._world.observe(now, inputs, last.accel, last.steering.angle if last.steering else None)
        driver = self._driver.update(now, inputs)
        self._allow_for_others(now, inputs, steering=last.steering is not None)
        stop = self._stop.update(now, inputs, last.accel)
        guard = self._guard.update(now, inputs, driver, stopping=stop.phase.intervening)
        self._last = stop if stop.phase.intervening else guard
        return guard, stop

    def _allow_for_others(self, now: float, inputs: Snapshot, steering: bool) -> None:
        """Wind, split grip, single brakes and an evasion all turn the car without our asking."""
        ego, command = self._world.ego, fresh(inputs.command, now, self._timeouts.request)
        changing = command is not None and bool(command.indicator) and self._stability.side is Side.NONE
        vehicle = fresh(inputs.vehicle, now, self._timeouts.vehicle)
        self._stability.update(
            now, ego.step, vehicle, 0.0, steering and not changing
        )  # a change shows the model's error
        ego.chassis.pause_learning(bool(command and command.yaw_moment) or self._stability.side is not Side.NONE)
        if command and command.steering_source is SteeringSource.ESF:
            self._follower.start_afresh()
