"""The gate's own stop in lane, for when the planner's cannot be trusted."""

from lanewarden.config import Config
from lanewarden.control.braking import FIRM_DECEL
from lanewarden.control.heading_hold import HeadingHold
from lanewarden.control.lane_follower import LaneFollower, PathPoint
from lanewarden.signals import BOTH_SIDES, Side, Steering, StopPhase, StopRequest
from lanewarden.timing import StepTimer, Stopwatch
from lanewarden.world.lane_view import LaneView
from lanewarden.world.markings import USUAL_LINE_WIDTH

# At full size.
_RETURN_SPEED = 0.6  # m/s towards the middle of the lane
_STANDSTILL = 0.05  # m/s
_RUNNING_WIDE = 0.4  # m/s
_LINE_MARGIN = 0.3  # m
_TURNING_LAG, _TURNING_ACCEL = 0.5, 1.0  # s and m/s² with which a sideways movement is taken out

_RECKONING_ERROR = 1.0  # s by which a standstill may come later than reckoned


class FallbackStop:
    """It sees no traffic itself, but never brakes less than the planner last asked, or still asks."""

    def __init__(self, config: Config, follower: LaneFollower) -> None:
        self._config, self._scale, self._follower = config, config.road.scale, follower
        self._course = HeadingHold(self._scale)
        self._timer, self._still = StepTimer(), Stopwatch()
        self._decel = 0.0
        self._goal: float | None = None
        self._changing = Side.NONE
        self._lane: int | None = None  # the one to stop in, as `LaneView.lanes_crossed` counts
        self.cause: str | None = None
        """Why it runs, while it does."""

    def observe(self, now: float) -> None:
        """Call every cycle, after the lane has been observed."""
        step = self._timer.step(now)
        if (view := self._follower.ego.view) is not None:
            self._course.observe(view, step)

    def begin(self, cause: str, last_accel: float | None, changing: Side) -> None:
        """`changing` is the side of a lane change that was being indicated."""
        self.cause, self._goal, self._lane, self._changing = cause, None, None, changing
        self._decel = max(self._config.gate.fallback_decel, -(last_accel or 0.0))

    def request(self, now: float, plan: StopRequest | None, speed: float, measured: bool, firm: bool) -> StopRequest:
        view, steering = self._follower.ego.view, None
        if view is not None and not view.guessed:
            point = self._course.correct(PathPoint(self._aim(view)))
            angle = self._follower.steer(lambda _: point, max_approach=_RETURN_SPEED * self._scale)
            steering = Steering(angle, self._config.gate.max_torque)
        if firm or (view is not None and view.age > 2 * self._config.timeouts.lanes):
            self._decel = max(self._decel, FIRM_DECEL * self._scale)
        stopped = self._still.held(now, speed < _STANDSTILL * self._scale, 0.0 if measured else _RECKONING_ERROR)
        return StopRequest(
            stamp=now,
            phase=StopPhase.STOPPED if stopped else StopPhase.STOPPING,
            steering=steering,
            accel=min(-self._decel, (plan and plan.accel) or 0.0),
            hazards=True,
            horn=stopped,
            emergency_call=stopped,
            reason=f"{self.cause}: {'holding the car' if stopped else 'stopping in lane'}",
        )

    def lose_steering(self) -> None:
        """Only the brakes can now keep the car from leaving its lane, so they are not spared if it is about to."""
        view, scale = self._follower.ego.view, self._scale
        if view is None or view.guessed:
            return
        time = view.speed / (FIRM_DECEL * scale)
        travel = view.lateral_speed * time / 2 + view.lateral_accel * time**2 / 8
        side = Side.LEFT if travel > 0 else Side.RIGHT
        if side.sign * view.lateral_speed > _RUNNING_WIDE * scale and abs(travel) > view.dtlm(side):
            self._decel = self._config.gate.max_decel

    def _aim(self, view: LaneView) -> float:
        """The middle of the lane. Beside a single line, as on a shoulder of unknown width, just clear of that."""
        seen = [side for side in BOTH_SIDES if view.seen(side)]
        clear = view.half_track + _LINE_MARGIN * self._scale
        if across := self._line_to_cross(view):
            self._goal = view.edge(across) + across.sign * (clear + USUAL_LINE_WIDTH * self._scale)
        elif len(seen) == 1:
            self._goal = view.edge(seen[0]) - seen[0].sign * clear
        elif seen or self._goal is None:
            self._goal = view.centre
        return self._goal

    def _line_to_cross(self, view: LaneView) -> Side:
        """The lane is chosen once. A long vehicle that always made for the nearer one would hunt along the line."""
        if self._lane is None:
            side, speed = self._changing, max(0.0, self._changing.sign * view.lateral_speed)
            travel = speed * _TURNING_LAG + speed**2 / (2 * _TURNING_ACCEL * self._scale)
            too_late = side is not Side.NONE and view.front_dtlm(side) + view.half_track < travel
            self._lane = view.lanes_crossed + side.sign * too_late
            self._changing = side if too_late else Side.NONE
        if self._lane == view.lanes_crossed:
            self._changing = Side.NONE
            return Side.NONE
        side = Side.LEFT if self._lane > view.lanes_crossed else Side.RIGHT
        if side is not self._changing and view.dtlm(side) > 0:  # it is wholly in another lane, and stays there
            self._lane = view.lanes_crossed
            return Side.NONE
        return side
