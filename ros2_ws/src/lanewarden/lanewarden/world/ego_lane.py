"""The vehicle's own motion, and its place in its lane."""

from lanewarden.config import Config
from lanewarden.signals import Lanes, VehicleState
from lanewarden.timing import StepTimer
from lanewarden.units import CYCLE
from lanewarden.world.chassis import Chassis, plausible
from lanewarden.world.lane_estimator import LaneEstimator
from lanewarden.world.lane_view import LaneView

_BEND_PREVIEW = 0.8  # s


class EgoLane:
    def __init__(self, config: Config) -> None:
        self.chassis = Chassis(config)
        self._estimator = LaneEstimator(config, self.chassis)
        self.bend = self._estimator.bend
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
    def steered_accel(self) -> float:
        """The acceleration against the lane that the wheel's present angle is about to give."""
        view, chassis = self.view, self.chassis
        if view is None or chassis.steering_angle is None:
            return 0.0
        return (
            chassis.steering_angle - chassis.straight_ahead
        ) / chassis.angle_per_accel() - view.speed**2 * view.curvature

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
