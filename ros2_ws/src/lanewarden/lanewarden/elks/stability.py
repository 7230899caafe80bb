"""Counters a sudden side force, side wind, and braking on split grip: CSF (a) and (b) of UN R79 2.3.4.2."""

from lanewarden.config import Config
from lanewarden.control.intervention import PARALLEL_SPEED, SETTLED_TIME, ControlCycle, Intervention
from lanewarden.control.lane_follower import Demand, hold
from lanewarden.control.stability_monitor import CRAWL, StabilityMonitor
from lanewarden.elks.correction import AIM, RETURN_SPEED
from lanewarden.signals import BOTH_SIDES, Side
from lanewarden.timing import Stopwatch, elapsed
from lanewarden.world.lane_view import LaneView

LONGEST = 10.0  # s; "for a limited duration", UN R79 2.3.4.2
_BRISKNESS = 1.7


class Stabilising(Intervention):
    """Holds the car where it was in the lane, until the disturbance is over."""

    def __init__(
        self, config: Config, now: float, watch: StabilityMonitor, driver_torque: float, view: LaneView
    ) -> None:
        super().__init__(config, now, watch.side, driver_torque, f"countering {watch.cause} to the {watch.side}")
        self._watch = watch
        self._target = view.front_position
        for side in filter(view.seen, BOTH_SIDES):
            self._target -= side.sign * max(0.0, AIM * view.room - view.front_dtlm(side))
        self._settled = Stopwatch()

    def _follow(self, cycle: ControlCycle) -> Demand:
        view, scale = cycle.view, self._config.road.scale
        parallel = abs(view.lateral_speed) < PARALLEL_SPEED * scale * (2 if cycle.driver_steers else 1)
        if self._settled.held(cycle.now, self._watch.side is Side.NONE and parallel, SETTLED_TIME):
            self.end(cycle.now, "the car runs straight")
        elif elapsed(cycle.now, self.started, LONGEST) or view.speed < CRAWL * scale:
            self.end(cycle.now, "its time is up" if view.speed >= CRAWL * scale else "the car has nearly stopped")
        return Demand(
            hold(self._target), max_approach=0.0 if self.ending else RETURN_SPEED * scale, briskness=_BRISKNESS
        )
