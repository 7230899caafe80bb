"""Picks one of the requests, and limits it."""

from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.braking import FIRM_DECEL
from lanewarden.control.disturbance import DisturbanceObserver
from lanewarden.gate.limiter import SteeringLimiter, YawMomentLimiter
from lanewarden.signals import (
    DriverState,
    GuardRequest,
    GuardState,
    LaneKeepRequest,
    LaneKeepState,
    Side,
    SteeringSource,
    StopRequest,
    VehicleCommand,
    VehicleStatus,
)
from lanewarden.timing import StepTimer
from lanewarden.units import clamp
from lanewarden.world.chassis import Chassis

_BRAKE_ERROR = 0.5  # m/s² at full size; a car that slows by this much more than we ask is braked by AEBS


@dataclass(frozen=True, slots=True)
class Requests:
    """What is fresh and sound. `stop` is None unless one is under way, and `guard` is None during one."""

    lane_keep: LaneKeepRequest | None
    guard: GuardRequest | None
    stop: StopRequest | None
    driver: DriverState | None
    status: VehicleStatus | None


class Arbiter:
    """Who steers, in order: the driver, through the torque limit; an evasion; the stop; the guard; a correction."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._limiter = SteeringLimiter(config)
        self._brakes = YawMomentLimiter(config)
        self._observer: DisturbanceObserver | None = None
        self._disturbed = False
        self._timer = StepTimer()
        self._source = SteeringSource.NONE
        self._guard_steered = False
        self._aebs_decel = 0.0

    def command(self, now: float, chassis: Chassis, requests: Requests) -> VehicleCommand:
        step, lane_keep, guard, stop = self._timer.step(now), requests.lane_keep, requests.guard, requests.stop
        request, source = self._pick(requests)
        wanted = request.steering if request else None
        self._allow_for_disturbance(chassis, step, source if wanted else SteeringSource.NONE, request is lane_keep)
        steering = self._limiter.limit(wanted, chassis, step)
        correcting = lane_keep is not None and request is lane_keep and wanted is not None and not stop
        yaw_moment = self._brakes.limit(lane_keep.yaw_moment if lane_keep and correcting else None, step)
        if steering is None and not yaw_moment:
            self._source, self._guard_steered = SteeringSource.NONE, False
        elif wanted is not None:
            self._source, self._guard_steered = source, request is guard

        accel = self._accel(chassis, requests)
        indicator = stop.indicator if stop else Side.NONE
        return VehicleCommand(
            stamp=now,
            steering_source=self._source,
            steering_angle=steering.angle if steering else 0.0,
            torque_limit=steering.torque_limit if steering else 0.0,
            controls_speed=accel is not None,
            accel=accel or 0.0,
            hazards=stop is not None and indicator is Side.NONE,  # UN R79 5.1.6.3.4 and 5.1.6.3.6.10
            indicator=indicator,
            horn=stop is not None and stop.horn,
            emergency_call=stop is not None and stop.emergency_call,
            yaw_moment=yaw_moment,
            picture_stamp=lane_keep.picture_stamp if lane_keep else None,
            reason=_reason(request, requests, fading=steering is not None and wanted is None),
            guard=stop is None and (self._guard_steered or accel is not None),
        )

    def _pick(self, requests: Requests) -> tuple[LaneKeepRequest | GuardRequest | StopRequest | None, SteeringSource]:
        lane_keep, guard, stop = requests.lane_keep, requests.guard, requests.stop
        emergency = lane_keep is not None and lane_keep.emergency and lane_keep.steering is not None
        evading = emergency and lane_keep is not None and lane_keep.state is LaneKeepState.CORRECTING
        if evading and (stop is None or stop.phase.keeps_lane):
            return lane_keep, SteeringSource.ESF
        if stop is not None:
            return stop, SteeringSource.RMF
        if guard is not None and guard.steering is not None:
            return guard, SteeringSource.CSF
        return lane_keep, SteeringSource.ESF if emergency else SteeringSource.CSF

    def _accel(self, chassis: Chassis, requests: Requests) -> float | None:
        """Nothing gains speed while ESC or AEBS acts, and nothing asks for less braking than AEBS gives."""
        request, status, limits = requests.stop or requests.guard, requests.status, self._config.gate
        accel, scale = request.accel if request else None, self._config.road.scale
        if accel is None or status is None or not status.aebs_active:
            self._aebs_decel = 0.0
        else:
            asked = max(self._aebs_decel, FIRM_DECEL * scale, -accel)
            harder = -chassis.accel > asked + _BRAKE_ERROR * scale
            self._aebs_decel = limits.max_decel if harder else asked
            accel = -self._aebs_decel
        most = 0.0 if status is not None and status.esc_active else limits.max_accel
        return None if accel is None else clamp(accel, -limits.max_decel, most)

    def _allow_for_disturbance(self, chassis: Chassis, step: float, source: SteeringSource, by_lane_keep: bool) -> None:
        """The limits are on what the car does: a request may add the angle that cancels what the gate sees."""
        observer = self._observer = self._observer or DisturbanceObserver(chassis)
        observer.update(step, 0.0, lasting=self._disturbed)
        strong = abs(observer.accel) > self._config.lane_keep.disturbance_accel
        countering = source in (SteeringSource.CSF, SteeringSource.RMF)
        self._disturbed = countering and (self._disturbed or strong)
        chassis.cancel(observer.angle if self._disturbed else 0.0, step)
        chassis.pause_learning(self._disturbed or (countering and by_lane_keep))  # wind or brakes may turn the car


def _reason(request: LaneKeepRequest | GuardRequest | StopRequest | None, requests: Requests, fading: bool) -> str:
    guard, driver = requests.guard, requests.driver
    reasons = [request.reason if request else "lane_keep is silent"]
    if fading and requests.stop is None:
        reasons = ["handing the steering back"]
    if guard is not None and guard is not request and guard.state > GuardState.READY:
        reasons.append(guard.reason)
    if requests.stop is None and driver and driver.in_doubt:
        reasons.append(driver.reason)
    return "; ".join(reasons)
