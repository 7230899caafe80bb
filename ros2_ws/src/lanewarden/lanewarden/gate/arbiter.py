"""Picks one of the requests, and limits it."""

from lanewarden.config import Config
from lanewarden.control.chassis import Chassis
from lanewarden.gate.limiter import SteeringLimiter
from lanewarden.signals import (
    Availability,
    DriverState,
    LaneKeepRequest,
    Side,
    SteeringSource,
    StopRequest,
    VehicleCommand,
)
from lanewarden.timing import StepTimer
from lanewarden.units import clamp


class Arbiter:
    """The stop comes before lane keeping. The driver comes before both, through the torque limit."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._limiter = SteeringLimiter(config)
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
        request = stop or lane_keep
        wanted = request.steering if request else None
        steering = self._limiter.limit(wanted, chassis, self._timer.step(now))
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
            picture_stamp=lane_keep.picture_stamp if lane_keep else None,
            reason="; ".join(reasons),
        )
