"""Starts and ends interventions, in their order: emergency steering, then a disturbance, then a lane departure."""

from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.course import Course
from lanewarden.control.lane_follower import LaneFollower
from lanewarden.control.lane_view import LaneView
from lanewarden.control.yaw_brake import YawBrake
from lanewarden.elks.correction import Correction
from lanewarden.elks.departure import DeparturePredictor
from lanewarden.elks.helm import Helm, Output
from lanewarden.elks.intent import DriverIntent
from lanewarden.elks.intervention import OVERRIDDEN, Moment
from lanewarden.elks.stability import Stabilising, StabilityWatch
from lanewarden.esf.evasion import Evasion
from lanewarden.esf.watch import Conditions, EmergencyWatch
from lanewarden.signals import Objects, Side, VehicleState
from lanewarden.timing import StepTimer

REACTION_TIME = 1.0  # s; steering before this is what led to the intervention, not an answer to it


@dataclass(frozen=True, slots=True)
class Bars:
    """Why each kind of intervention may not act; None if it may."""

    correction: str | None
    stabilising: str | None
    evasion: str | None  # nor warn
    steering: str | None  # for the last two, the signals that steering needs
    in_speed_range: bool


class Supervisor:
    def __init__(
        self, config: Config, follower: LaneFollower, predictor: DeparturePredictor, intent: DriverIntent
    ) -> None:
        self._config, self._follower, self._predictor, self._intent = config, follower, predictor, intent
        self._timer = StepTimer()
        self._course = Course(config, follower.chassis)
        self._stability = StabilityWatch(config, follower.chassis)
        self._last_start = 0.0
        self.emergency = EmergencyWatch(config, self._course)
        self.helm = Helm(config, follower)

    def update(
        self, now: float, vehicle: VehicleState | None, objects: Objects | None, torque: float, drift: Side, bars: Bars
    ) -> Output:
        """`drift` is the side on which the car is about to leave its lane, and not on purpose."""
        helm, lane, step = self.helm, self._follower.view, self._timer.step(now)
        view = self._course.update(step, lane, in_use=isinstance(helm.running, Evasion | Stabilising))
        before = helm.running
        moment = Moment(now, step, view, torque, self._intent.steered_since(self._last_start + REACTION_TIME))
        if self._config.esf.vehicles or self._config.esf.obstacles:
            self._evade(moment, objects, drift, bars)
        self._stabilise(moment, vehicle, bars)
        if lane is not None:
            self._correct(moment, lane, drift, bars.correction)
        running = helm.running
        self._follower.chassis.pause_learning(helm.braking or self._stability.side is not Side.NONE)
        if running is None:
            return Output()
        if running is not before:
            self._last_start = now
        view = lane if lane is not None and isinstance(running, Correction) else view
        output = helm.deliver(Moment(now, step, view, torque, moment.driver_steers and running is before))
        if running.overridden is not Side.NONE:
            self._intent.note(now, running.overridden, OVERRIDDEN)
        return output

    def _evade(self, moment: Moment, objects: Objects | None, drift: Side, bars: Bars) -> None:
        view, active = moment.view, self.helm.active
        if isinstance(active, Evasion) and (reason := bars.evasion or bars.steering):
            active.end(moment.now, reason)
        towards = Side.LEFT if view.lateral_speed > 0 else Side.RIGHT
        leaving = bool(objects and objects.objects) and self._predictor.threatens(view, towards, None, let_go=False)
        conditions = Conditions(
            barred=bars.evasion is not None,
            no_steering=bars.steering,
            leaving=drift or (towards if leaving else Side.NONE),
            drifting=drift if active is None else Side.NONE,
            accel=self._follower.chassis.accel,
            steering_delay=self._follower.steering_delay,
        )
        running = active if isinstance(active, Evasion) and active.ending is None else None
        if evasion := self.emergency.update(moment, objects, conditions, running):
            self.helm.start(evasion)

    def _stabilise(self, moment: Moment, vehicle: VehicleState | None, bars: Bars) -> None:
        helm, now, torque = self.helm, moment.now, moment.driver_torque
        unbraked = None if helm.braking else vehicle  # our own braking is no disturbance
        begins = self._stability.update(now, moment.step, unbraked, torque, steering=helm.running is not None)
        if not begins and not isinstance(helm.active, Stabilising):
            return
        reason = bars.stabilising or bars.steering or self._intent.manoeuvre(now)
        if isinstance(helm.active, Stabilising) and reason:
            helm.active.end(now, reason)
        elif begins and not reason and bars.in_speed_range and not isinstance(helm.active, Evasion):
            helm.start(Stabilising(self._config, now, self._stability, torque, moment.view))

    def _correct(self, moment: Moment, lane: LaneView, drift: Side, bar: str | None) -> None:
        helm, now, chassis = self.helm, moment.now, self._follower.chassis
        if drift is not Side.NONE and helm.active is None and bar is None:
            brake = YawBrake(self._config, chassis, lane) if self._config.lane_keep.actuator == "brakes" else None
            helm.start(Correction(self._config, now, drift, moment.driver_torque, lane, chassis), brake)
            return
        correction = helm.active
        if not isinstance(correction, Correction):
            return
        leaving = correction.side.sign * lane.lateral_speed < 0
        taken_over = self._intent.towards(now, correction.side.opposite) if leaving and moment.driver_steers else None
        left_lane = "the car has left its lane" if lane.lanes_crossed != correction.lane else None
        if reason := bar or self._intent.towards(now, correction.side) or taken_over or left_lane:
            correction.end(now, reason)
