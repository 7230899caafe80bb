"""Starts and ends the interventions of lane keeping, in their order: a disturbance, then a lane departure."""

from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.arbiter import Output, SteeringArbiter
from lanewarden.control.intervention import OVERRIDDEN, ControlCycle
from lanewarden.control.stability_monitor import StabilityMonitor
from lanewarden.control.yaw_brake import YawBrake
from lanewarden.elks.correction import Correction
from lanewarden.elks.stability import LONGEST, Stabilising
from lanewarden.signals import BOTH_SIDES, DriverEstimate, Side, VehicleState
from lanewarden.signals.driver import FIRM_BRAKING
from lanewarden.timing import within
from lanewarden.world.lane_view import LaneView
from lanewarden.world.model import World

OVERRIDE_MEMORY = 2.0  # s for which a move to the side of an override counts as intended


@dataclass(frozen=True, slots=True)
class Inhibits:
    """Why each kind of intervention may not act; None if it may."""

    correction: str | None
    stabilising: str | None
    in_speed_range: bool


class Supervisor:
    def __init__(self, config: Config, world: World, arbiter: SteeringArbiter) -> None:
        self._config, self._world, self._arbiter = config, world, arbiter
        self._stability = StabilityMonitor(config, world.ego.chassis, LONGEST)
        self._firm = config.lane_keep.override_torque
        self._overridden: dict[Side, float] = {}
        self._begun_under_a_hand = False
        self.driver = DriverEstimate()

    def intent(self, now: float, side: Side) -> str | None:
        """Why a move to that side counts as intended, if it does."""
        overridden = within(now, self._overridden.get(side), OVERRIDE_MEMORY)
        return self.driver.intent(side) or (OVERRIDDEN if overridden else None)

    def update(
        self, now: float, vehicle: VehicleState | None, torque: float, drift: Side, inhibits: Inhibits
    ) -> Output:
        """`drift` is the side on which the car is about to leave its lane, and not on purpose."""
        arbiter, ego, course = self._arbiter, self._world.ego, self._world.view
        cycle = arbiter.cycle(now, course, torque, self.driver)
        self._stabilise(cycle, vehicle, inhibits)
        if ego.view is not None:
            self._correct(cycle, ego.view, drift, inhibits.correction)
        ego.chassis.pause_learning(arbiter.braking or self._stability.side is not Side.NONE)
        if (running := arbiter.running) is None:
            return Output()
        view = ego.view if ego.view is not None and running.needs_lines else course
        output = arbiter.deliver(arbiter.cycle(now, view, torque, self.driver))
        if running.overridden is not Side.NONE:
            self._overridden[running.overridden] = now
        return output

    def _stabilise(self, cycle: ControlCycle, vehicle: VehicleState | None, inhibits: Inhibits) -> None:
        arbiter, now, torque = self._arbiter, cycle.now, cycle.driver_torque
        unbraked = None if arbiter.braking else vehicle  # our own braking is no disturbance
        begins = self._stability.update(now, cycle.step, unbraked, torque, steering=arbiter.running is not None)
        if not begins and not isinstance(arbiter.active, Stabilising):
            return
        manoeuvres = (why for side in BOTH_SIDES if (why := self.intent(now, side)) not in (None, FIRM_BRAKING))
        reason = inhibits.stabilising or next(manoeuvres, None)
        if isinstance(arbiter.active, Stabilising) and reason:
            arbiter.active.end(now, reason)
        elif begins and not reason and inhibits.in_speed_range and not (arbiter.active and arbiter.active.emergency):
            arbiter.start(Stabilising(self._config, now, self._stability, torque, cycle.view))

    def _overriding(self, cycle: ControlCycle, drift: Side) -> bool:
        """While an intervention fades. A braking must not turn round on the hand that has just ended it."""
        if (running := self._arbiter.running) is None:
            return False
        if self._arbiter.braking and drift.sign * cycle.driver_torque > running.override_share * self._firm:
            return True
        return running.overridden.sign * cycle.driver_torque > self._firm

    def _correct(self, cycle: ControlCycle, lane: LaneView, drift: Side, inhibit: str | None) -> None:
        arbiter, now, ego = self._arbiter, cycle.now, self._world.ego
        if drift is not Side.NONE and arbiter.active is None and inhibit is None and not self._overriding(cycle, drift):
            brake = YawBrake(self._config, ego.chassis, lane) if self._config.lane_keep.actuator == "brakes" else None
            arbiter.start(Correction(self._config, now, drift, cycle.driver_torque, lane, ego), brake)
            self._begun_under_a_hand = self.driver.absence == 0
            return
        correction = arbiter.active
        if not isinstance(correction, Correction):
            return
        leaving = correction.side.sign * lane.lateral_speed < 0
        # A light hand may not show against our steering. It must not be held back from a lane change that it signals.
        steered = cycle.driver_steers or self._begun_under_a_hand
        taken_over = self.intent(now, correction.side.opposite) if leaving and steered else None
        left_lane = "the car has left its lane" if lane.lanes_crossed != correction.lane else None
        if reason := inhibit or self.intent(now, correction.side) or taken_over or left_lane:
            correction.end(now, reason)
