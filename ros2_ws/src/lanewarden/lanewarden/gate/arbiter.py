"""Picks one of the requests, and limits it."""

from lanewarden.config import Config
from lanewarden.control.chassis import Chassis
from lanewarden.control.disturbance import DisturbanceObserver
from lanewarden.gate.limiter import SteeringLimiter, YawMomentLimiter
from lanewarden.signals import (
    Availability,
    DriverState,
    LaneKeepRequest,
    LaneKeepState,
    Side,
    SteeringSource,
    StopRequest,
    VehicleCommand,
)
from lanewarden.timing import StepTimer
from lanewarden.units import clamp


class Arbiter:
    """Who steers, in order: the driver, through the torque limit; an evasion under way; the stop; a correction."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._limiter = SteeringLimiter(config)
        self._brakes = YawMomentLimiter(config)
        self._observer: DisturbanceObserver | None = None
        self._disturbed = False
        self._timer = StepTimer()
        self._source = SteeringSource.NONE

    def command(
        self,
        now: float,
        chassis: Chassis,
        lane_keep: LaneKeepRequest | None,
        driver: DriverState | None,
        stop: StopRequest | None,
    ) -> VehicleCommand:
        step = self._timer.step(now)
        emergency = lane_keep is not None and lane_keep.emergency and lane_keep.steering is not None
        evading = emergency and lane_keep is not None and lane_keep.state is LaneKeepState.CORRECTING
        request = lane_keep if stop is None or (evading and self._source is SteeringSource.ESF) else stop
        wanted = request.steering if request else None
        self._allow_for_disturbance(chassis, step, request is lane_keep and wanted is not None and not emergency)
        steering = self._limiter.limit(wanted, chassis, step)
        yaw_moment = self._brakes.limit(lane_keep.yaw_moment if lane_keep and wanted and not stop else None, step)
        if steering is None and not yaw_moment:
            self._source = SteeringSource.NONE
        elif wanted is not None and request is stop:
            self._source = SteeringSource.RMF
        elif wanted is not None:
            self._source = SteeringSource.ESF if emergency else SteeringSource.CSF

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
            yaw_moment=yaw_moment,
            picture_stamp=lane_keep.picture_stamp if lane_keep else None,
            reason="; ".join(reasons),
        )

    def _allow_for_disturbance(self, chassis: Chassis, step: float, correcting: bool) -> None:
        """The limits are on what the car does: a correction may add the angle that cancels what the gate sees."""
        observer = self._observer = self._observer or DisturbanceObserver(chassis)
        observer.update(step, 0.0, lasting=self._disturbed)
        strong = abs(observer.accel) > self._config.lane_keep.disturbance_accel
        self._disturbed = correcting and (self._disturbed or strong)
        chassis.cancel(observer.angle if self._disturbed else 0.0, step)
        chassis.pause_learning(correcting)  # wind or brakes may be what turns the car
