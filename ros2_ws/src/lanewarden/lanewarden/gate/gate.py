"""Picks among the requests, watches their age, and limits what goes out."""

import math

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.gate.fallback import FallbackStop
from lanewarden.gate.limiter import SteeringLimiter
from lanewarden.signals import (
    Availability,
    DriverState,
    LaneKeepRequest,
    Side,
    Snapshot,
    SteeringSource,
    StopRequest,
    VehicleCommand,
    Warnings,
    fresh,
)
from lanewarden.timing import StepTimer, elapsed
from lanewarden.units import clamp

START_UP_TIME = 1.0  # s that the other nodes' first messages may take

_NODES = {"driver": "driver_monitor", "lane_keep": "lane_keep", "stop": "rmf_planner"}


class CommandGate:
    """The stop comes before lane keeping. The driver comes before both, through the torque limit."""

    reads = ("vehicle", "controls", "lanes", "driver", "lane_keep", "stop")

    def __init__(self, config: Config) -> None:
        self._config = config
        self._follower = LaneFollower(config)
        self._fallback = FallbackStop(config)
        self._limiter = SteeringLimiter(config)
        self._timer = StepTimer()
        self._started: float | None = None
        self._source = SteeringSource.NONE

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
        command = self._command(now, lane_keep, driver, stop)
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

    def _command(
        self, now: float, lane_keep: LaneKeepRequest | None, driver: DriverState | None, stop: StopRequest | None
    ) -> VehicleCommand:
        request = stop or lane_keep
        wanted = request.steering if request else None
        steering = self._limiter.limit(wanted, self._follower.chassis, self._timer.step(now))
        if steering is None:
            self._source = SteeringSource.NONE
        elif wanted is not None:
            self._source = SteeringSource.RMF if stop else SteeringSource.CSF

        reasons = [request.reason if request else "lane_keep is silent"]
        if steering is not None and wanted is None and stop is None:
            reasons = ["handing the steering back"]
        if stop is None and driver and driver.availability > Availability.AVAILABLE:
            reasons.append(driver.reason)
        limits = self._config.gate
        accel = stop.accel if stop else None
        indicator = stop.indicator if stop else Side.NONE
        return VehicleCommand(
            stamp=now,
            steering_source=self._source,
            steering_angle=steering.angle if steering else 0.0,
            torque_limit=steering.torque_limit if steering else 0.0,
            controls_speed=accel is not None,
            accel=clamp(accel or 0.0, -limits.max_decel, limits.max_accel),
            hazards=stop is not None and indicator is Side.NONE,  # UN R79 5.1.6.3.4 and 5.1.6.3.6.10
            indicator=indicator,
            horn=stop is not None and stop.horn,
            emergency_call=stop is not None and stop.emergency_call,
            reason="; ".join(reasons),
        )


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
