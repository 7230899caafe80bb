"""Watches every input, node and actuator, lights the failure lamp, and commands the vehicle."""

import math
from dataclasses import replace
from typing import ClassVar

from lanewarden.checks.actuators import BrakeCheck, SteeringCheck
from lanewarden.checks.screen import InputScreen
from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.driver.source import DriverSource
from lanewarden.gate.arbiter import Arbiter, Requests
from lanewarden.gate.fallback import FallbackStop
from lanewarden.gate.stop_keeper import StopKeeper
from lanewarden.signals import (
    SENSOR_SIGNALS,
    Availability,
    GuardRequest,
    GuardState,
    LaneKeepRequest,
    Snapshot,
    SteeringSource,
    StopRequest,
    VehicleCommand,
    Warnings,
    fresh,
)
from lanewarden.signals.link import obeyed
from lanewarden.timing import StepTimer, elapsed
from lanewarden.world.dead_reckoning import DeadReckoning
from lanewarden.world.ego_lane import EgoLane

START_UP_TIME = 1.0  # s that the other nodes' first messages may take

_NODES = {"driver": "driver_monitor", "lane_keep": "lane_keep", "stop": "rmf_planner"}


class CommandGate:
    """Gives the arbiter only what is fresh and sound, and stops the car itself when the planner cannot."""

    reads: ClassVar = (*SENSOR_SIGNALS, "lanes", "guard", *_NODES)

    def __init__(self, config: Config) -> None:
        self._config, self._timeouts = config, config.timeouts
        self._screen = InputScreen(config, self.reads)
        self._steering, self._brakes = SteeringCheck(config), BrakeCheck(config)
        self._timer, self._reckoning, self._ego = StepTimer(), DeadReckoning(config), EgoLane(config)
        self._fallback = FallbackStop(config, LaneFollower(config, self._ego))
        self._keeper = StopKeeper(config, self._fallback, DriverSource(config, self._ego))
        self._arbiter = Arbiter(config)
        self._last = VehicleCommand(0.0)
        self._correction_followed = False
        self._started: float | None = None

    def update(self, now: float, inputs: Snapshot) -> tuple[VehicleCommand, Warnings]:
        inputs = self._screen.update(now, inputs)
        if self._screen.time_broke and inputs.link and inputs.link.fault:
            self._arbiter = Arbiter(self._config)  # the adapter has stood in, so there is nothing left to fade out
        self._observe(now, inputs)
        failing = next((check.fault for check in (self._steering, self._brakes) if check.failing), None)
        trouble = self._screen.faults["clock"] if self._screen.time_broke else failing
        lane_keep = self._correction(fresh(inputs.lane_keep, now, self._timeouts.request), trouble)
        driver = fresh(inputs.driver, now, self._timeouts.request)
        stop = self._stop(now, inputs, trouble, firm=failing is not None)
        guard = None if stop else _sound(fresh(inputs.guard, now, self._timeouts.request))
        requests = Requests(lane_keep, guard, stop, driver, fresh(inputs.status, now, self._timeouts.status))
        self._last = self._arbiter.command(now, self._ego.chassis, requests)
        return self._last, _warnings(self._last, requests, self._faults(now, inputs))

    def _observe(self, now: float, inputs: Snapshot) -> None:
        last, timeouts = self._last, self._timeouts
        vehicle = fresh(inputs.vehicle, now, timeouts.vehicle)
        accel = last.accel if last.controls_speed else None
        angle = last.steering_angle if last.steering_source else None
        state = self._reckoning.state(now, self._timer.step(now), vehicle, accel, angle)
        mirrored = self._steering.fault is not None and self._steering.mirrored
        self._ego.chassis.pause_learning(mirrored or self._steering.failing)
        if state is not None and angle is not None and (mirrored or self._steering.failing):
            # If it is the sensor that has failed, this still steers.
            shown = math.copysign(state.steering_angle or 0.0, angle) if mirrored else angle
            state = replace(state, steering_angle=shown)
        self._ego.obeyed = obeyed(inputs.link)
        self._ego.observe(now, state, inputs.lanes)
        self._fallback.observe(now)
        link = fresh(inputs.link, now, timeouts.status)
        sent = last if link and link.armed and "clock" not in self._screen.faults else None
        controls = fresh(inputs.controls, now, timeouts.controls)
        self._steering.observe(now, sent, vehicle, controls, self._ego.chassis.angle_per_accel())
        self._brakes.observe(now, sent, vehicle)

    def _correction(self, request: LaneKeepRequest | None, trouble: str | None) -> LaneKeepRequest | None:
        """A correction is passed on only if the gate has followed it from its start, without a break."""
        if request is None or trouble:
            self._correction_followed = False
        elif request.steering is None and not request.yaw_moment:
            self._correction_followed = True
        if request is None or self._correction_followed:
            return request
        return replace(request, steering=None, yaw_moment=0.0, emergency=False)

    def _stop(self, now: float, inputs: Snapshot, trouble: str | None, firm: bool) -> StopRequest | None:
        plan = self._keeper.update(now, inputs, trouble)
        if self._fallback.cause is None:
            return plan
        if self._steering.fault and not self._steering.mirrored:
            self._fallback.lose_steering()
        return self._fallback.request(now, self._keeper.plan, self._reckoning.speed, self._reckoning.measured, firm)

    def _faults(self, now: float, inputs: Snapshot) -> list[str]:
        self._started = now if self._started is None else self._started
        started = elapsed(now, self._started, START_UP_TIME)
        faults: list[str | None] = [
            f"{node} is silent"
            for name, node in _NODES.items()
            if fresh(signal := getattr(inputs, name), now, self._timeouts.request) is None and (started or signal)
        ]
        if inputs.status is None or inputs.status.powertrain_on:  # a vehicle that is switched off may well be silent
            faults += [*self._screen.faults.values(), *self._screen.impaired.values()]
        faults += [self._steering.fault, self._brakes.fault, self._fallback.cause]
        if (lane_keep := fresh(inputs.lane_keep, now, self._timeouts.request)) and lane_keep.failure:
            faults.append(lane_keep.reason or "lane keeping has failed")
        if inputs.link and inputs.link.fault:
            faults.append(inputs.link.reason or "the adapter reports a fault")
        return list(dict.fromkeys(filter(None, faults)))


def _sound(guard: GuardRequest | None) -> GuardRequest | None:
    return guard if guard is not None and math.isfinite(guard.accel or 0.0) else None


def _warnings(command: VehicleCommand, requests: Requests, faults: list[str]) -> Warnings:
    lane_keep, guard = (
        requests.lane_keep or LaneKeepRequest(command.stamp),
        requests.guard or GuardRequest(command.stamp),
    )
    driver, stopping = requests.driver, requests.stop is not None
    availability = driver.availability if driver else Availability.UNKNOWN
    intervening = stopping or guard.state > GuardState.READY or command.steering_source is not SteeringSource.NONE
    return Warnings(
        stamp=command.stamp,
        departure=lane_keep.departure,
        optical=lane_keep.optical or intervening or availability >= Availability.REQUEST,
        acoustic=lane_keep.acoustic or guard.acoustic or stopping or availability >= Availability.WARNING,
        haptic=lane_keep.haptic,
        failure=bool(faults),
        deactivated=lane_keep.deactivated,
        reason="; ".join(faults),
        guard=guard.state is GuardState.ACTIVE,
    )
