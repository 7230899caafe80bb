"""Runs one intervention at a time, and delivers it through the steering or the brakes."""

from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.brake_release import BrakeRelease
from lanewarden.control.intervention import ControlCycle, Intervention
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.control.yaw_brake import YawBrake
from lanewarden.signals import DriverEstimate, Steering
from lanewarden.signals.driver import ROUGH
from lanewarden.timing import elapsed
from lanewarden.world.lane_view import LaneView

REACTION_TIME = 1.0  # s; steering before this is what led to the intervention, not an answer to it

_STILL_TIME = 1.0  # s
_RELEASE_TIME = 0.1  # s of asking for no moment; what is left when a request ends, the gate fades out slowly
_BRAKING_OVERRIDE = 0.75  # of the override torque: with no motor to push against, less of it steers the car
_USUAL_RATIO = 15.5  # a slower steering turns further and faster for a push, and the fade must fit within 25°


@dataclass(frozen=True, slots=True)
class Output:
    """A correction by braking leaves the wheel alone: its torque limit is 0."""

    steering: Steering | None = None
    yaw_moment: float = 0.0


class SteeringArbiter:
    def __init__(self, config: Config, follower: LaneFollower) -> None:
        self._config, self.follower = config, follower
        self._last_start = 0.0
        self.running: Intervention | None = None
        self._brake: YawBrake | None = None
        self._released: float | None = None
        self._release = BrakeRelease(0.0)

    @property
    def active(self) -> Intervention | None:
        """The intervention, unless it is fading."""
        return self.running if self.running is not None and self.running.ending is None else None

    @property
    def braking(self) -> bool:
        return self._brake is not None

    def cycle(self, now: float, view: LaneView, torque: float, driver: DriverEstimate) -> ControlCycle:
        answered = driver.steered_since(now, self._last_start + REACTION_TIME)
        moves = driver.limp_for < _STILL_TIME and now - driver.limp_for > self._last_start + 2 * REACTION_TIME
        hidden = driver.torque_noise > ROUGH and now > self._last_start + 2 * REACTION_TIME
        return ControlCycle(now, self.follower.ego.step, view, torque, answered, moves or hidden)

    def start(self, intervention: Intervention, brake: YawBrake | None = None) -> None:
        if not self.braking:  # what the driver has turned against a braking that still fades goes on counting
            self._release = BrakeRelease(self._wheel_angle())
        if brake is None:
            self.follower.chassis.braked_accel = 0.0
        self.running, self._brake, self._last_start = intervention, brake, intervention.started
        self._released = None
        if brake is not None:
            ratio = self._config.vehicle.steering_ratio
            intervention.override_share = _BRAKING_OVERRIDE * min(1.0, _USUAL_RATIO / ratio) ** 2

    def deliver(self, cycle: ControlCycle) -> Output:
        running = self.running
        if running is None:
            return Output()
        release = 1.0 if self._brake is None else self._release.share(cycle, self._wheel_angle(), running)
        demand = running.update(cycle)
        self._released = self._released or (cycle.now if release <= 0 else None)
        if demand is None or elapsed(cycle.now, self._released, _RELEASE_TIME):
            self.running = self._brake = None
            self.follower.chassis.braked_accel = 0.0
            return Output()
        support = 0.0 if self._released else min(running.support(cycle.now), release)
        if self._brake is None:
            return Output(Steering(self.follower.follow(demand, cycle.view), running.torque_limit * support))
        wheel = Steering(self.follower.chassis.steering_angle or 0.0, 0.0)
        moment = self._brake.moment(cycle.step, cycle.view, demand, support)
        return Output(wheel, self._release.eased(cycle, moment, fading=running.ending is not None))

    def _wheel_angle(self) -> float:
        return (self.follower.chassis.steering_angle or 0.0) * self._config.vehicle.steering_ratio
