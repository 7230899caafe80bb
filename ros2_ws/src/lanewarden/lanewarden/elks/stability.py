"""Counters a sudden side force, side wind, and braking on split grip: CSF (a) and (b) of UN R79 2.3.4.2."""

from lanewarden.config import Config
from lanewarden.control.chassis import Chassis
from lanewarden.control.disturbance import DisturbanceObserver
from lanewarden.control.lane_follower import Demand, hold
from lanewarden.control.lane_view import LaneView
from lanewarden.elks.correction import AIM, PARALLEL_SPEED, RETURN_SPEED, SETTLED_TIME
from lanewarden.elks.intent import BEND_TORQUE
from lanewarden.elks.intervention import Intervention, Moment
from lanewarden.signals import BOTH_SIDES, Side, VehicleState
from lanewarden.timing import Stopwatch, elapsed, within

LONGEST = 10.0  # s; "for a limited duration", UN R79 2.3.4.2
BRAKING = 1.0  # m/s² at full size, from which a pull is put down to split grip

_CONFIRM_TIME = 0.02  # s
_OWN_STEERING_MEMORY = 1.0  # s; the model is least exact just after a move of the wheel
_BRAKING_DOUBT = 0.5  # of the usual: a driver who steers while braking hard is more likely answering a pull
_GONE = 0.25  # of its strongest
_GONE_TIME = 0.4
_CRAWL = 3.0  # m/s at full size
_BRISKNESS = 1.7


class StabilityWatch:
    """Notices a disturbance, and hands the angle that cancels it to whichever intervention steers."""

    def __init__(self, config: Config, chassis: Chassis) -> None:
        self._settings, self._scale, self._chassis = config.lane_keep, config.road.scale, chassis
        self._observer = DisturbanceObserver(chassis)
        self._strong, self._gone = Stopwatch(), Stopwatch()
        self._steered: float | None = None
        self._since: float | None = None
        self._strongest = 0.0
        self.side = Side.NONE
        """Where it pushes to, while it lasts."""
        self.cause = ""

    def update(self, now: float, step: float, vehicle: VehicleState | None, torque: float, steering: bool) -> bool:
        """Whether a disturbance begins in this cycle. `steering` tells that an intervention moves the car."""
        begins = self._watch(now, step, vehicle, torque, steering)
        self._chassis.cancel(0.0 if self.side is Side.NONE else self._observer.angle, step)
        return begins

    def _watch(self, now: float, step: float, vehicle: VehicleState | None, torque: float, steering: bool) -> bool:
        observer, lasting = self._observer, self.side is not Side.NONE
        if vehicle is None or vehicle.yaw_rate is None:
            self._forget()
            observer.restart()
            return False
        chassis = self._chassis
        own = steering * ((chassis.steering_angle or 0.0) - chassis.straight_ahead) / chassis.angle_per_accel()
        observer.update(step, torque + BEND_TORQUE * own, lasting)  # as if the driver had made our own move
        self._steered = now if steering else self._steered
        if lasting:
            self._follow(now)
            return False
        braking = chassis.accel < -BRAKING * self._scale
        fitted = self._settings.split_grip if braking else self._settings.side_force
        least = self._settings.disturbance_accel * (1.5 if within(now, self._steered, _OWN_STEERING_MEMORY) else 1)
        doubt = observer.doubt * (_BRAKING_DOUBT if braking else 1)
        if not self._strong.held(now, fitted and abs(observer.accel) > least + doubt, _CONFIRM_TIME):
            return False
        self.side = Side.LEFT if observer.accel > 0 else Side.RIGHT
        self.cause = "a pull under braking" if braking else "a side force"
        self._since, self._strongest = now, 0.0
        return True

    def _follow(self, now: float) -> None:
        angle = self._observer.angle
        self._strongest = max(self._strongest, abs(angle))
        gone = self._gone.held(now, abs(angle) < _GONE * self._strongest, _GONE_TIME)
        if gone or elapsed(now, self._since, LONGEST) or self._chassis.speed < _CRAWL * self._scale:
            self._forget()

    def _forget(self) -> None:
        self.side = Side.NONE
        self._observer.accept()
        self._strong, self._gone = Stopwatch(), Stopwatch()


class Stabilising(Intervention):
    """Holds the car where it was in the lane, until the disturbance is over."""

    def __init__(self, config: Config, now: float, watch: StabilityWatch, driver_torque: float, view: LaneView) -> None:
        super().__init__(config, now, watch.side, driver_torque, f"countering {watch.cause} to the {watch.side}")
        self._watch = watch
        self._target = view.front_position
        for side in filter(view.seen, BOTH_SIDES):
            self._target -= side.sign * max(0.0, AIM * view.room - view.front_dtlm(side))
        self._settled = Stopwatch()

    def _follow(self, moment: Moment) -> Demand:
        view, scale = moment.view, self._config.road.scale
        parallel = abs(view.lateral_speed) < PARALLEL_SPEED * scale * (2 if moment.driver_steers else 1)
        if self._settled.held(moment.now, self._watch.side is Side.NONE and parallel, SETTLED_TIME):
            self.end(moment.now, "the car runs straight")
        elif elapsed(moment.now, self.started, LONGEST) or view.speed < _CRAWL * scale:
            self.end(moment.now, "its time is up" if view.speed >= _CRAWL * scale else "the car has nearly stopped")
        return Demand(
            hold(self._target), max_approach=0.0 if self.ending else RETURN_SPEED * scale, briskness=_BRISKNESS
        )
