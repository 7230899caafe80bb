"""Steers the front axle along a path in the lane."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control import lqr
from lanewarden.control.delay import LONGEST_DELAY, DelayEstimator
from lanewarden.units import approach, clamp
from lanewarden.world.ego_lane import EgoLane
from lanewarden.world.lane_view import LaneView

BANDWIDTH = 1.15  # rad/s at full size; low enough to stay stable with 0.25 s more delay than configured
MAX_ACCEL = 2.9  # m/s²; these two stay inside the gate's limits, so that the gate need not cut in
MAX_JERK = 4.0  # m/s³

_BRISK_JERK = 4.9  # m/s³
_BEND = 0.5  # m/s²
_SETTLING_LENGTH = 2.5  # wheelbases; at a crawl the bandwidth is set by distance, not time
_SPEED_GRID = 1.04  # gains are designed for speeds this factor apart
_UNDERSTEER_GRID = 0.00025


@dataclass(frozen=True, slots=True)
class PathPoint:
    """A lateral position in `LaneView`'s coordinate, with its speed and acceleration against the lane."""

    position: float
    speed: float = 0.0
    accel: float = 0.0


Path = Callable[[float], PathPoint]
"""Where the front axle should be, so many seconds from now."""


def quickness(config: Config) -> float:
    """How much faster than a car a model is steered. Its grip does not shrink, and its bends are tight for its size."""
    return 1 / math.sqrt(config.road.scale)


def hold(position: float) -> Path:
    point = PathPoint(position)
    return lambda _: point


@dataclass(frozen=True, slots=True)
class Demand:
    """A path, and how to follow it."""

    path: Path
    max_rate: float = math.inf  # of the road-wheel angle, rad/s
    max_approach: float = math.inf  # the lateral speed at which a large distance to the path is closed
    briskness: float = 1.0  # scales the bandwidth; above 1, the wheel also turns as fast as the gate allows


class LaneFollower:
    """Call `steer` or `follow` in each cycle that this function steers, after `ego` has observed."""

    def __init__(self, config: Config, ego: EgoLane) -> None:
        self._vehicle = config.vehicle
        self._bandwidth = BANDWIDTH * quickness(config)
        self._max_jerk = MAX_JERK * quickness(config)
        self.ego, self.chassis = ego, ego.chassis
        self._delay = DelayEstimator(config.vehicle.steering_delay)
        cycles = lqr.dead_time_cycles(max(config.vehicle.steering_delay, LONGEST_DELAY))
        self._pending = deque([0.0] * cycles, maxlen=cycles)  # commands on their way, less their feed-forward
        self._command = 0.0
        self._steered_in: int | None = None  # as `ego.updates` counts

    @property
    def steering_delay(self) -> float:
        """As configured, until steering shows it to be another."""
        return self._delay.delay

    def start_afresh(self) -> None:
        """Another function has the wheel, so the next command starts from where that is."""
        self._steered_in = None

    def steer(self, path: Path, max_rate: float = math.inf, max_approach: float = math.inf) -> float:
        """The road-wheel angle to command, for a path in the lane that it sees."""
        return self.follow(Demand(path, max_rate, max_approach), self.ego.view)

    def follow(self, demand: Demand, view: LaneView | None, handed_over: float | None = None) -> float:
        """The same, for a path in the coordinate of `view`.

        If another function has been commanding the angle `handed_over`, a first command starts there.
        """
        chassis, path, max_rate, max_approach = self.chassis, demand.path, demand.max_rate, demand.max_approach
        first, self._steered_in = self._steered_in != self.ego.updates - 1, self.ego.updates
        measured = (0.0 if first else self._command) if chassis.steering_angle is None else chassis.steering_angle
        previous = (measured if handed_over is None else handed_over) if first else self._command
        if view is None:
            self._command = previous
            return previous
        speed = max(view.speed, 0.5 * chassis.wheelbase)
        gains = self._gains(speed, demand.briskness)
        target = path(0.0)
        curvature = view.curvature + target.accel / speed**2
        steering_error = measured - self._steady_angle(curvature)
        if first:
            self._pending.extend([steering_error] * len(self._pending))

        reach = max_approach * gains.lateral_speed / gains.position
        steady_slip = -chassis.rear_compliance * view.speed * (view.speed**2 * curvature - chassis.crossfall_accel)
        feedback = -(
            gains.position * clamp(view.front_position - target.position, -reach, reach)
            + gains.lateral_speed * (view.lateral_speed - target.speed)
            + gains.slip_speed * (chassis.slip_speed - steady_slip)
            + gains.yaw_rate * (0.0 if chassis.yaw_rate is None else chassis.yaw_rate - view.speed * curvature)
            + gains.steering * steering_error
            + sum(gain * command for gain, command in zip(gains.pending, self._pending, strict=False))
        )
        preview = self.steering_delay + lqr.STACK_DELAY + chassis.rear_compliance * view.speed / 2
        bend_ahead = view.curvature + view.curvature_rate * (chassis.wheelbase / 2 + view.speed * preview)
        feed_forward = self._steady_angle(bend_ahead + path(preview).accel / speed**2)

        per_accel = chassis.effective_wheelbase / speed**2
        span = MAX_ACCEL * per_accel
        wanted = clamp(feed_forward + feedback, chassis.straight_ahead - span, chassis.straight_ahead + span)
        wanted = clamp(wanted, -self._vehicle.max_steering_angle, self._vehicle.max_steering_angle)
        if first and handed_over is None and (chassis.disturbance or abs(view.curvature) * speed**2 > _BEND):
            previous = clamp(chassis.nearest_recent_angle(feed_forward), min(measured, wanted), max(measured, wanted))
        if view.speed < 0.05 * chassis.wheelbase:
            wanted = previous  # turning the wheels of a standing car achieves nothing
        rate = self._max_jerk * min(per_accel, chassis.angle_per_jerk())
        rate = max(rate, _BRISK_JERK * per_accel) if demand.briskness > 1 else rate
        self._command = approach(previous + chassis.disturbance_step, wanted, min(max_rate, rate) * self.ego.step)
        if self.ego.new_cycle or first:
            if chassis.steering_angle is not None and self.ego.obeyed:
                self._delay.update(self._command, measured, per_accel, first)
            self._pending.appendleft(self._command - feed_forward)
        return self._command

    def _steady_angle(self, curvature: float) -> float:
        return math.atan(self.chassis.effective_wheelbase * curvature) + self.chassis.straight_ahead

    def _gains(self, speed: float, briskness: float) -> lqr.Gains:
        speed = _SPEED_GRID ** round(math.log(speed, _SPEED_GRID))
        wheelbase = self.chassis.wheelbase
        understeer = _UNDERSTEER_GRID * round(self.chassis.understeer / _UNDERSTEER_GRID)
        bandwidth = min(briskness * self._bandwidth, speed / (_SETTLING_LENGTH * wheelbase))
        return lqr.design(speed, wheelbase, self.chassis.rear_compliance, understeer, self.steering_delay, bandwidth)
