"""The vehicle's own motion, and its place in its lane."""

from lanewarden.config import Config
from lanewarden.signals import Lanes, Side, VehicleState
from lanewarden.timing import StepTimer
from lanewarden.units import CYCLE
from lanewarden.world.chassis import Chassis, plausible
from lanewarden.world.lane_estimator import LaneEstimator
from lanewarden.world.lane_view import LaneView

_BEND_PREVIEW = 0.8  # s
_STEERING_BACK = 0.25  # m/s² at full size


class EgoLane:
    def __init__(self, config: Config) -> None:
        self.chassis = Chassis(config)
        self._estimator = LaneEstimator(config, self.chassis)
        self.bend = self._estimator.bend
        self._scale = config.road.scale
        self._timer = StepTimer()
        self._uncounted = 0.0
        self.view: LaneView | None = None
        self.step = 0.0
        self.updates = 0
        self.new_cycle = True
        """False for an extra step within a cycle, which a delay that is counted in cycles must leave out."""
        self.obeyed = True
        """Whether commands reach the vehicle. If not, they teach nothing."""

    def observe(self, now: float, vehicle: VehicleState | None, lanes: Lanes | None) -> LaneView | None:
        """Take in the newest signals. Without them the last speed and yaw rate carry the lane on."""
        self.step, self.updates = self._timer.step(now), self.updates + 1
        self.new_cycle = self._uncounted + self.step > CYCLE / 2
        self._uncounted = min(self._uncounted + self.step - CYCLE * self.new_cycle, CYCLE)
        if (state := plausible(vehicle)) is not None:
            self.chassis.observe(state, self.step)
        self.view = self._estimator.update(now, self.step, lanes)
        return self.view

    @property
    def heading_error(self) -> float:
        return self._estimator.heading_error

    @property
    def steered_accel(self) -> float:
        """The acceleration against the lane that the wheel's present angle is about to give."""
        view, chassis = self.view, self.chassis
        if view is None or chassis.steering_angle is None:
            return 0.0
        return (
            chassis.steering_angle - chassis.straight_ahead
        ) / chassis.angle_per_accel() - view.speed**2 * view.curvature

    def turns_back(self, side: Side) -> bool:
        """Whether the car is being steered away from that line firmly enough to stay inside it."""
        view = self.view
        if view is None:
            return False
        slowing = max(-side.sign * view.lateral_accel, -side.sign * self.steered_accel)
        return slowing > _STEERING_BACK * self._scale and view.lateral_speed**2 < 2 * slowing * view.front_dtlm(side)

    @property
    def coming_bend(self) -> float:
        """By how much the bend's acceleration is about to change. A driver steers for that already."""
        view = self.view
        if view is None:
            return 0.0
        return view.speed**2 * view.curvature_rate * min(view.speed * _BEND_PREVIEW, self.bend.lead)

    @property
    def pull(self) -> float:
        """The acceleration against the lane of a car that nobody steers: it runs straight on, and downhill."""
        view = self.view
        return 0.0 if view is None else self.chassis.crossfall_accel - view.speed**2 * view.curvature
