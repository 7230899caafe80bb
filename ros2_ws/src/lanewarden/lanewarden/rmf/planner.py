"""Starts, runs and ends the stop (UN R79 5.1.6.3)."""

from dataclasses import replace

from lanewarden.config import Config
from lanewarden.control import braking
from lanewarden.control.heading_hold import HeadingHold
from lanewarden.control.lane_follower import LaneFollower, PathPoint
from lanewarden.driver.source import DriverSource
from lanewarden.rmf.intervention import Intervention
from lanewarden.rmf.ranges import check_ranges
from lanewarden.signals import (
    Availability,
    DriverState,
    Side,
    Snapshot,
    Steering,
    SteeringSource,
    StopPhase,
    StopRequest,
    fresh,
)
from lanewarden.timing import Stopwatch, within
from lanewarden.units import approach
from lanewarden.world.model import World

_HAND_BACK_TIME = 1.0  # s after an override in which the monitor's older word starts no new stop
_RETURN_SPEED = 1.0  # m/s


class RmfPlanner:
    """Only the driver's own action ends a stop. A fault that clears, or a face that returns, does not."""

    def __init__(self, config: Config, world: World, follower: LaneFollower, driver: DriverSource) -> None:
        check_ranges(config)
        self._config, self._scale = config, config.road.scale
        self._world, self._follower, self._driver = world, follower, driver
        self._blind_course = HeadingHold(self._scale)
        self._intervention: Intervention | None = None
        self._overridden: float | None = None
        self._action = ""
        self._decel = 0.0
        self._saw_driver = False
        self._overruled = Stopwatch()

    def update(self, now: float, inputs: Snapshot, accel: float | None) -> StopRequest:
        """`accel` is what was asked for in the cycle before, by the stop or by the guard."""
        if not self._config.rmf.enabled:
            return StopRequest(now, reason="the stop function is switched off")
        if (lane := self._world.lane) is not None:
            self._blind_course.observe(lane, self._world.ego.step)
        driver = fresh(inputs.driver, now, self._config.timeouts.request)
        needed = driver is not None and driver.availability is Availability.UNAVAILABLE
        if (action := self._driver.action) and (self._intervention or needed):
            self._intervention, self._overridden, self._action = None, now, f"overridden by {action}"
        handing_back = within(now, self._overridden, _HAND_BACK_TIME)
        if self._intervention or (needed and not handing_back):
            self._decel = -(accel or 0.0) / self._scale
            return self._intervene(now, inputs)
        self._action = self._action if handing_back else ""
        self._saw_driver = self._saw_driver or driver is not None
        return self._stand_by(now, driver)

    def _stand_by(self, now: float, driver: DriverState | None) -> StopRequest:
        if not self._world.has_vehicle:
            return StopRequest(now, reason="no vehicle state")
        if driver is None or driver.availability is Availability.UNKNOWN:
            return StopRequest(now, reason=driver.reason if driver else "no driver state")
        return StopRequest(now, StopPhase.IDLE, reason=self._action or "ready")

    def _break(self, now: float, inputs: Snapshot, stop: Intervention) -> str | None:
        """Why the car may not be where the manoeuvre has it."""
        timeout = self._config.timeouts.request
        command = fresh(inputs.command, now, timeout)
        overruled = self._overruled.held(now, bool(stop.indicator and command and not command.indicator), timeout)
        if self._world.screen.time_broke:
            return self._world.screen.faults["clock"]
        silent = inputs.command is not None and command is None
        return "the gate has taken the stop over" if (overruled or silent) and not stop.keeps_lane else None

    def _intervene(self, now: float, inputs: Snapshot) -> StopRequest:
        situation, scale, step = self._world.situation, self._scale, self._world.ego.step
        if self._intervention is None:
            final = None if self._saw_driver else "the planner started during the stop"
            self._intervention = Intervention(self._config, situation, final)
            self._driver.begin_stop()
        elif broke := self._break(now, inputs, self._intervention):
            self._intervention = Intervention(self._config, situation, broke)
        stop, command = self._intervention, fresh(inputs.command, now, self._config.timeouts.request)
        if command and command.steering_source is SteeringSource.ESF:
            stop.give_way(situation)
        decel = stop.step(situation, step, self._world.has_vehicle)
        self._decel = decel if decel > braking.FIRM_DECEL else approach(self._decel, decel, braking.JERK * step)

        def path(seconds_ahead: float) -> PathPoint:
            point = stop.trajectory.at(now + seconds_ahead)
            point = PathPoint(point.position * scale, point.speed * scale, point.accel * scale)
            return self._blind_course.correct(point)

        steering = None
        if self._world.lane is not None:
            angle = self._follower.steer(path, max_approach=_RETURN_SPEED * scale)
            steering = Steering(angle, self._config.gate.max_torque)
        stopped = stop.phase is StopPhase.STOPPED
        gap, blind = stop.gap, situation.blind and stop.phase is StopPhase.STOPPING
        return StopRequest(
            stamp=now,
            phase=stop.phase,
            steering=steering,
            accel=0.0 - self._decel * scale,
            hazards=stop.indicator is Side.NONE,
            indicator=stop.indicator,
            horn=stopped,
            emergency_call=stopped,
            gap=gap and replace(gap, seen=gap.seen * scale, needed=gap.needed * scale, a=round(gap.a * scale, 4)),
            reason=stop.reason + ("; blind to traffic, so braking firmly" if blind else ""),
        )
