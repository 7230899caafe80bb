"""Stands in for the lane where none is seen: the road is taken to run on as the car has been driving."""

import math
from collections import deque
from dataclasses import replace
from statistics import median

from lanewarden.config import Config
from lanewarden.world.chassis import Chassis
from lanewarden.world.lane_view import LaneView

LANE_MEMORY = 1.0  # s that odometry carries a lane on when its lines are gone

_SAMPLE_TIME, _SAMPLES = 0.2, 31  # the median of these is the bend; a drift or a swerve is too short to move it
_HEADING_TIME = 12.0  # s after which a new heading is the road's
_FASTEST_DRIFT = 1.3  # m/s at full size; beyond this it is the road that has turned


class Course:
    def __init__(self, config: Config, chassis: Chassis, memory: float) -> None:
        self._memory = memory
        self._chassis = chassis
        self._scale = config.road.scale
        self._half_track, self._half_lane = config.vehicle.width / 2, config.road.lane_width / 2
        self._curvatures: deque[float] = deque(maxlen=_SAMPLES)
        self._turned = self._travelled = self._sampled_for = 0.0
        self._view: LaneView | None = None
        self.blind = True
        self.epoch = 0
        """Counts up whenever the lateral coordinate jumps."""

    def update(self, step: float, lane: LaneView | None, in_use: bool) -> LaneView:
        """The lane, or else its stand-in. While a path is `in_use`, the coordinate does not jump back to a lane."""
        self._sample(step)
        if lane is not None and lane.age < self._memory and not lane.guessed and not (self.blind and in_use):
            self.epoch += self.blind
            self.blind, self._view = False, lane
        else:
            self.blind, self._view = True, self._reckon(step, in_use)
        return self._view

    def _sample(self, step: float) -> None:
        self._turned += (self._chassis.yaw_rate or 0.0) * step
        self._travelled += self._chassis.speed * step
        self._sampled_for += step
        if self._sampled_for >= _SAMPLE_TIME:
            if self._travelled > _SAMPLE_TIME * self._scale:
                self._curvatures.append(self._turned / self._travelled)
            self._turned = self._travelled = self._sampled_for = 0.0

    def _reckon(self, step: float, in_use: bool) -> LaneView:
        chassis, speed = self._chassis, self._chassis.speed
        last = self._view or LaneView(0, 0, 0, 0, 0, 0, speed, 0, 0, None, None, self._half_track, 0, math.inf, False)
        curvature = last.curvature if in_use or not self._curvatures else median(self._curvatures)
        turn_rate = (chassis.yaw_rate or 0.0) - speed * curvature
        heading = last.heading + turn_rate * step
        if not in_use:
            heading -= heading * step / _HEADING_TIME
            if abs(speed * heading) > _FASTEST_DRIFT * self._scale and self._curvatures:
                heading = 0.0
                self._curvatures.extend([self._curvatures[-1]] * _SAMPLES)
        rear_speed = speed * math.sin(heading) + chassis.slip_speed
        position = last.position + rear_speed * step
        return replace(
            last,
            position=position,
            front_position=position + chassis.wheelbase * math.sin(heading),
            lateral_speed=rear_speed + chassis.wheelbase * turn_rate,
            lateral_accel=speed * turn_rate,
            heading=heading,
            curvature=curvature,
            curvature_rate=0.0,
            speed=speed,
            left_edge=position + self._half_lane,
            right_edge=position - self._half_lane,
            left=None,
            right=None,
            age=last.age + step,
        )
