"""One correction of a lane departure: CSF (c) of UN R79 2.3.4.2."""

from lanewarden.config import Config
from lanewarden.control.departure import max_steering_rate
from lanewarden.control.intervention import PARALLEL_SPEED, SETTLED_TIME, ControlCycle, Intervention
from lanewarden.control.lane_follower import Demand, PathPoint, quickness
from lanewarden.signals import Side
from lanewarden.timing import Stopwatch
from lanewarden.units import clamp
from lanewarden.world.chassis import BEND_TORQUE
from lanewarden.world.ego_lane import EgoLane
from lanewarden.world.lane_view import LaneView

RETURN_SPEED = 0.2  # m/s
STANDING_PULL = 0.15  # m/s²; a bend or crossfall that would take a released car straight back to a line
AIM = 0.75  # of a centred car's DTLM

_CLEAR = 0.55  # of a centred car's DTLM; nearer than this, the least wander would start the next correction
_SAFE = 0.2  # the same, for a driver who steers
_NEAR, _URGENCY = 0.3, 2.0  # m at full size; and m/s more for each metre nearer the line than that
_FAST = 30.0  # m/s; a faster car slips more than is reckoned, and so returns faster than is asked
_PULL_TIME = 0.5
_PARALLEL = "parallel to the line"
_PARTING = 0.03  # m/s away from the line as it lets go; the speed is known no better, and that side has more room
_BRAKED_SETTLING = 0.8  # s; a fade of the brakes takes out no speed that is left
_CARRYING = 0.15  # of the torque that a bend usually takes; a light hand that gives that much needs no help with it


class Correction(Intervention):
    """Stops the drift, brings the car clear of the line, and leaves it parallel."""

    needs_lines = True

    def __init__(
        self, config: Config, now: float, side: Side, driver_torque: float, view: LaneView, ego: EgoLane
    ) -> None:
        super().__init__(config, now, side, driver_torque, f"correcting a drift to the {side}")
        self.lane = view.lanes_crossed
        self._ego = ego
        self._scale = config.road.scale
        self._aim = clamp(view.front_dtlm(side), AIM * view.room, view.room)
        self._target = view.front_position
        self._drift = 0.0
        self._pull, self._torque = ego.pull, driver_torque
        self._settled = Stopwatch()

    def _follow(self, cycle: ControlCycle) -> Demand:
        view = cycle.view
        if self.ending is None:
            self._target = view.edge(self.side) - self.side.sign * (view.half_track + self._aim)
            self._watch_progress(cycle)
        self._drift = max(self._drift, self.side.sign * view.lateral_speed)
        # A fade only keeps it parallel.
        return_speed = 0.0 if self.ending else (RETURN_SPEED + self._urgency(view)) / quickness(self._config)
        return_speed *= (_FAST / max(view.speed, _FAST)) ** 2
        rate = max_steering_rate(self._config.vehicle, view.speed, self._drift)
        parting = _PARTING * self._scale if self.ending == _PARALLEL and not cycle.driver_steers else 0.0
        point = PathPoint(self._target, -self.side.sign * parting)
        return Demand(lambda _: point, rate, return_speed)

    def _urgency(self, view: LaneView) -> float:
        """A bend that is a little misjudged cancels a gentle return. So the pull grows until the car returns."""
        near = max(0.0, _NEAR - view.front_dtlm(self.side) / self._scale)
        stalled = 1 + self.side.sign * view.lateral_speed * quickness(self._config) / RETURN_SPEED
        return _URGENCY * near * clamp(stalled, 0.0, 1.0)

    def _watch_progress(self, cycle: ControlCycle) -> None:
        view, driver_steers = cycle.view, cycle.driver_steers
        self._pull += (self._ego.pull - self._pull) * cycle.step / _PULL_TIME
        clear = view.dtlm(self.side) > _CLEAR * view.room
        parallel = abs(view.lateral_speed) < PARALLEL_SPEED * self._scale * (2 if driver_steers else 1)
        self._torque += (cycle.driver_torque - self._torque) * cycle.step / _PULL_TIME
        carried = -self._torque * self._pull > _CARRYING * BEND_TORQUE * self._pull**2
        needs_no_help = abs(self._pull) < STANDING_PULL * self._scale or (carried and cycle.may_be_a_hand)
        done = clear and parallel and (driver_steers or needs_no_help)
        # A driver who steers has a place of their own in the lane, and is not fought for ours.
        safe = view.dtlm(self.side) > _SAFE * view.room and self.side.sign * view.lateral_speed < 0
        settling = (
            _BRAKED_SETTLING if self._config.lane_keep.actuator == "brakes" and not driver_steers else SETTLED_TIME
        )
        if self._settled.held(cycle.now, done or (safe and driver_steers), settling):
            self.end(cycle.now, _PARALLEL if clear and parallel else "the driver steers")
