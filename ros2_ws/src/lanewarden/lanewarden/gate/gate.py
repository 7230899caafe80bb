"""Picks among the requests, watches their age, and limits what goes out."""

import math

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.gate.arbiter import Arbiter
from lanewarden.gate.fallback import FallbackStop
from lanewarden.signals import (
    Availability,
    DriverState,
    LaneKeepRequest,
    Snapshot,
    SteeringSource,
    StopRequest,
    VehicleCommand,
    Warnings,
    fresh,
)
from lanewarden.timing import elapsed

START_UP_TIME = 1.0  # s that the other nodes' first messages may take

_NODES = {"driver": "driver_monitor", "lane_keep": "lane_keep", "stop": "rmf_planner"}


class CommandGate:
    """Gives the arbiter only what is fresh and sound, and stops the car itself when the planner cannot."""

    reads = ("vehicle", "controls", "lanes", "driver", "lane_keep", "stop", "link")

    def __init__(self, config: Config) -> None:
        self._config = config
        self._follower = LaneFollower(config)
        self._fallback = FallbackStop(config)
        self._arbiter = Arbiter(config)
        self._started: float | None = None

    def update(self, now: float, inputs: Snapshot) -> tuple[VehicleCommand, Warnings]:
        timeout = self._config.timeouts.request
        self._follower.observe(now, inputs.vehicle, inputs.lanes)
        lane_keep = fresh(inputs.lane_keep, now, timeout)
        driver = fresh(inputs.driver, now, timeout)
        plan = _sound(fresh(inputs.stop, now, timeout))
        fallback = self._fallback.update(now, inputs, plan, self._follower)
        stop = fallback or (plan if plan and plan.phase.intervening else None)

        faults = self._silent_nodes(now, inputs)
        if fallback:
            faults.append(fallback.reason)
        if lane_keep and lane_keep.failure:
            faults.append(lane_keep.reason)
        if inputs.link and inputs.link.fault:
            faults.append(inputs.link.reason)
        command = self._arbiter.command(now, self._follower.chassis, lane_keep, driver, stop)
        return command, _warnings(command, lane_keep, driver, stop is not None, faults)

    def _silent_nodes(self, now: float, inputs: Snapshot) -> list[str]:
        self._started = now if self._started is None else self._started
        started = elapsed(now, self._started, START_UP_TIME)
        return [
            f"{node} is silent"
            for name, node in _NODES.items()
            if fresh(signal := getattr(inputs, name), now, self._config.timeouts.request) is None
            and (started or signal)
        ]


def _sound(plan: StopRequest | None) -> StopRequest | None:
    """A plan with a number that is not finite is as good as none."""
    if plan is None:
        return None
    numbers = (plan.accel or 0.0, *((plan.steering.angle, plan.steering.torque_limit) if plan.steering else ()))
    return plan if all(map(math.isfinite, numbers)) else None


def _warnings(
    command: VehicleCommand,
    lane_keep: LaneKeepRequest | None,
    driver: DriverState | None,
    stopping: bool,
    faults: list[str],
) -> Warnings:
    lane_keep = lane_keep or LaneKeepRequest(command.stamp)
    availability = driver.availability if driver else Availability.UNKNOWN
    intervening = stopping or command.steering_source is not SteeringSource.NONE
    return Warnings(
        stamp=command.stamp,
        departure=lane_keep.departure,
        optical=lane_keep.optical or intervening or availability >= Availability.REQUEST,
        acoustic=lane_keep.acoustic or stopping or availability >= Availability.WARNING,
        haptic=lane_keep.haptic,
        failure=bool(faults),
        deactivated=lane_keep.deactivated,
        reason="; ".join(faults),
    )
