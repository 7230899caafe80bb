"""Works out each cycle what keeps lane keeping from warning or steering: the switch, a fault, or the conditions."""

from dataclasses import dataclass, replace

from lanewarden.config import Config
from lanewarden.elks.operating_domain import OperatingDomain, Status
from lanewarden.elks.self_check import SelfCheck, missing_for_steering
from lanewarden.elks.supervisor import Inhibits
from lanewarden.elks.switch import Switch
from lanewarden.signals import DriverControls, LaneKeepState, Snapshot
from lanewarden.world.model import World


@dataclass(frozen=True, slots=True)
class Readiness:
    """Each field but `inhibits` is a reason, or None where there is none."""

    inhibited: Status | None  # it may neither warn nor correct
    inhibits: Inhibits
    unfit: str | None  # it is switched off, or has failed
    no_steering: str | None  # for anything but a correction
    no_correction: str | None  # it can only warn
    failure: str | None  # lights the failure lamp
    missing: str | None  # what correcting needs and has never had; lights the deactivation lamp


class ReadinessCheck:
    def __init__(self, config: Config, world: World, switch: Switch) -> None:
        self._settings, self._ego, self._switch = config.lane_keep, world.ego, switch
        self._check, self._domain = SelfCheck(world.screen), OperatingDomain(config)
        others = (config.lane_keep.side_force, config.lane_keep.split_grip, config.esf.vehicles, config.esf.obstacles)
        self._steers_otherwise = any(others)
        self.fitted = config.lane_keep.warn or config.lane_keep.correct or self._steers_otherwise

    def update(self, now: float, inputs: Snapshot, correcting: bool) -> Readiness:
        fault = self._check.fault(inputs)
        steering_fault, missing = self._steering_trouble(now, inputs)
        starting = self._check.starting(now) and (inputs.vehicle is None or inputs.lanes is None)
        inhibited = self._off_or_failed(fault, starting) or self._domain.outside(
            now, inputs, self._ego.view, correcting
        )
        unfit = self._switch.off_reason or fault
        no_steering = self._check.steering_fault() or missing_for_steering(inputs)
        no_correction = steering_fault or missing
        inhibits = Inhibits(
            correction=(inhibited[1] if inhibited else no_correction) if self._settings.correct else "not fitted",
            stabilising=unfit or self._domain.other_system(now, inputs) or no_steering,
            in_speed_range=self._domain.in_speed_range,
        )
        failure = None if starting else fault or steering_fault
        return Readiness(inhibited, inhibits, unfit, no_steering, no_correction, failure, missing)

    def _off_or_failed(self, fault: str | None, starting: bool) -> Status | None:
        if self._switch.off_reason:
            return LaneKeepState.OFF, self._switch.off_reason
        if fault:
            return (LaneKeepState.STANDBY, "starting") if starting else (LaneKeepState.FAILED, fault)
        return None

    def _steering_trouble(self, now: float, inputs: Snapshot) -> tuple[str | None, str | None]:
        """What has failed, and what correcting needs and has never had."""
        if not self._settings.correct:
            could_steer = self._steers_otherwise and not missing_for_steering(inputs)
            return self._check.steering_fault() if could_steer else None, None
        if self._settings.actuator == "brakes":  # that needs no torque sensor: the wheel's angle overrides it
            inputs = replace(inputs, controls=DriverControls(now, steering_torque=0.0))
        return self._check.steering_fault(), missing_for_steering(inputs)
