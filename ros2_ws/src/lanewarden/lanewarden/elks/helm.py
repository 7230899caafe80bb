"""Runs one intervention at a time, and delivers it through the steering or the brakes."""

import math
from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.control.yaw_brake import YawBrake
from lanewarden.elks.intervention import Intervention, Moment
from lanewarden.signals import Steering

RELEASE_ANGLE = math.radians(20)  # at the steering wheel; UN R79 5.1.6.1.3 allows 25°


@dataclass(frozen=True, slots=True)
class Output:
    """A correction by braking leaves the wheel alone: its torque limit is 0."""

    steering: Steering | None = None
    yaw_moment: float = 0.0


class Helm:
    def __init__(self, config: Config, follower: LaneFollower) -> None:
        self._config, self._follower = config, follower
        self.running: Intervention | None = None
        self._brake: YawBrake | None = None
        self._first_angle = 0.0

    @property
    def active(self) -> Intervention | None:
        """The intervention, unless it is fading."""
        return self.running if self.running is not None and self.running.ending is None else None

    @property
    def braking(self) -> bool:
        return self._brake is not None

    def start(self, intervention: Intervention, brake: YawBrake | None = None) -> None:
        self.running, self._brake = intervention, brake
        self._first_angle = self._follower.chassis.steering_angle or 0.0

    def deliver(self, moment: Moment) -> Output:
        running, angle = self.running, self._follower.chassis.steering_angle or 0.0
        if running is None:
            return Output()
        turned = (angle - self._first_angle) * self._config.vehicle.steering_ratio
        if self._brake is not None and abs(turned) >= RELEASE_ANGLE:
            running.override(moment.now, turned)
        demand = running.update(moment)
        if demand is None:
            self.running = self._brake = None
            return Output()
        support = running.support(moment.now)
        if self._brake is not None:
            return Output(Steering(angle, 0.0), self._brake.moment(moment.step, moment.view, demand, support))
        return Output(Steering(self._follower.follow(demand, moment.view), running.torque_limit * support))
