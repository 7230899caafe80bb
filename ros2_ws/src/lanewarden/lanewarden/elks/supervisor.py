"""Starts and ends the interventions of lane keeping, in their order: a disturbance, then a lane departure."""

from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.helm import Helm, Output
from lanewarden.control.intervention import OVERRIDDEN, Moment
from lanewarden.control.stability_watch import StabilityWatch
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
class Bars:
    """Why each kind of intervention may not act; None if it may."""

    correction: str | None
    stabilising: str | None
    in_speed_range: bool


class Supervisor:
    def __init__(self, config: Config, world: World, helm: Helm) -> None:
        self._config, self._world, self._helm = config, world, helm
        self._stability = StabilityWatch(config, world.ego.chassis, LONGEST)
        self._firm = config.lane_keep.override_torque
        self._overridden: dict[Side, float] = {}
        self.driver = DriverEstimate()

    def intent(self, now: float, side: Side) -> str | None:
        """Why a move to that side counts as intended, if it does."""
        overridden = within(now, self._overridden.get(side), OVERRIDE_MEMORY)
        return self.driver.intent(side) or (OVERRIDDEN if overridden else None)

    def update(self, now: float, vehicle: VehicleState | None, torque: float, drift: Side, bars: Bars) -> Output:
        """`drift` is the side on which the car is about to leave its lane, and not on purpose."""
        helm, ego, course = self._helm, self._world.ego, self._world.view
        moment = helm.moment(now, course, torque, self.driver)
        self._stabilise(moment, vehicle, bars)
        if ego.view is not None:
            self._correct(moment, ego.view, drift, bars.correction)
        ego.chassis.pause_learning(helm.braking or self._stability.side is not Side.NONE)
        if (running := helm.running) is None:
            return Output()
        view = ego.view if ego.view is not None and running.needs_lines else course
        output = helm.deliver(helm.moment(now, view, torque, self.driver))
        if running.overridden is not Side.NONE:
            self._overridden[running.overridden] = now
        return output

    def _stabilise(self, moment: Moment, vehicle: VehicleState | None, bars: Bars) -> None:
        helm, now, torque = self._helm, moment.now, moment.driver_torque
        unbraked = None if helm.braking else vehicle  # our own braking is no disturbance
        begins = self._stability.update(now, moment.step, unbraked, torque, steering=helm.running is not None)
        if not begins and not isinstance(helm.active, Stabilising):
            return
        manoeuvres = (why for side in BOTH_SIDES if (why := self.intent(now, side)) not in (None, FIRM_BRAKING))
        reason = bars.stabilising or next(manoeuvres, None)
        if isinstance(helm.active, Stabilising) and reason:
            helm.active.end(now, reason)
        elif begins and not reason and bars.in_speed_range and not (helm.active and helm.active.emergency):
            helm.start(Stabilising(self._config, now, self._stability, torque, moment.view))

    def _correct(self, moment: Moment, lane: LaneView, drift: Side, bar: str | None) -> None:
        helm, now, ego = self._helm, moment.now, self._world.ego
        overriding = helm.running is not None and helm.running.overridden.sign * moment.driver_torque > self._firm
        if drift is not Side.NONE and helm.active is None and bar is None and not overriding:
            brake = YawBrake(self._config, ego.chassis, lane) if self._config.lane_keep.actuator == "brakes" else None
            helm.start(Correction(self._config, now, drift, moment.driver_torque, lane, ego), brake)
            return
        correction = helm.active
        if not isinstance(correction, Correction):
            return
        leaving = correction.side.sign * lane.lateral_speed < 0
        taken_over = self.intent(now, correction.side.opposite) if leaving and moment.driver_steers else None
        left_lane = "the car has left its lane" if lane.lanes_crossed != correction.lane else None
        if reason := bar or self.intent(now, correction.side) or taken_over or left_lane:
            correction.end(now, reason)
