"""One corrective steering intervention, from its trigger to the end of its fade."""

import math

from lanewarden.config import Config
from lanewarden.control.lane_follower import LaneFollower, hold
from lanewarden.control.lane_view import LaneView
from lanewarden.elks.departure import free_accel, max_steering_rate
from lanewarden.signals import Side, Steering
from lanewarden.timing import Stopwatch, elapsed
from lanewarden.units import CYCLE, clamp

TORQUE_LIMIT = 3.0  # Nm; ELKS 6.6.3.1 allows 50 N at the rim, about 9 Nm
FADE_TIME = 1.0  # s; ELKS 6.6.3.1: support is not lost suddenly
OVERRIDE_TIME = 0.04  # s; a single spike of the torque sensor is no override
MAX_OVERRIDE_TORQUE = 2.8  # Nm; leaves room below 3.0 Nm for the time to notice
RETURN_SPEED = 0.2  # m/s
PARALLEL_SPEED = 0.07  # m/s; the fade takes out the rest
STANDING_PULL = 0.15  # m/s²; a bend or crossfall that would take a released car straight back to a line

_AIM = 0.75  # of a centred car's DTLM
_CLEAR = 0.55  # of the same; nearer than this, the least wander would start the next correction
_SETTLED_TIME = 0.3
_PULL_TIME = 0.5


class Correction:
    """Stops the drift, brings the car clear of the line, leaves it parallel, and fades out."""

    def __init__(self, config: Config, now: float, side: Side, view: LaneView, driver_torque: float) -> None:
        self.side = side
        self.started = now
        self.lane = view.lanes_crossed
        self.ending: str | None = None
        """Why it is fading, once it is."""
        self.overridden = Side.NONE
        self._config = config
        self._speed_scale = math.sqrt(config.road.scale)
        self._aim = clamp(view.front_dtlm(side), _AIM * view.room, view.room)
        self._target = view.front_position
        self._drift = 0.0
        self._pull = 0.0
        self._held_torque = driver_torque
        self._fade_started: float | None = None
        self._settled, self._pushed = Stopwatch(), Stopwatch()

    def end(self, now: float, reason: str) -> None:
        if self._fade_started is None:
            self._fade_started, self.ending = now, reason

    def update(
        self, now: float, follower: LaneFollower, view: LaneView, driver_torque: float, driver_steers: bool
    ) -> Steering | None:
        """The steering for this cycle, or None once the fade is over."""
        if elapsed(now, self._fade_started, FADE_TIME):
            return None
        if self._fade_started is None:
            self._target = view.edge(self.side) - self.side.sign * (view.half_track + self._aim)
            self._watch_driver(now, driver_torque)
            self._watch_progress(now, follower, view, driver_steers)
        self._drift = max(self._drift, self.side.sign * view.lateral_speed)
        return_speed = 0.0 if self.ending else RETURN_SPEED * self._speed_scale  # a fade only keeps the car parallel
        rate = max_steering_rate(self._config.vehicle, view.speed, self._drift)
        angle = follower.steer(hold(self._target), rate, return_speed)
        faded = 0.0 if self._fade_started is None else (now - self._fade_started) / FADE_TIME
        return Steering(angle, TORQUE_LIMIT * (1 - faded))

    def _watch_driver(self, now: float, torque: float) -> None:
        """Torque that the driver already held, as in a bend, is no push against the correction."""
        if abs(torque) < abs(self._held_torque) or torque * self._held_torque < 0:
            self._held_torque = torque if torque * self._held_torque > 0 else 0.0
        needed = self._config.lane_keep.override_torque
        needed = max(needed, min(needed + abs(self._held_torque), MAX_OVERRIDE_TORQUE))
        if self._pushed.held(now, abs(torque) >= needed, OVERRIDE_TIME):
            self.overridden = Side.LEFT if torque > 0 else Side.RIGHT
            self.end(now, "overridden by the driver")

    def _watch_progress(self, now: float, follower: LaneFollower, view: LaneView, driver_steers: bool) -> None:
        pull = free_accel(view, follower.chassis)
        self._pull += (pull - self._pull) * (CYCLE / _PULL_TIME if now > self.started else 1.0)
        clear = view.dtlm(self.side) > _CLEAR * view.room
        parallel = abs(view.lateral_speed) < PARALLEL_SPEED * self._speed_scale * (2 if driver_steers else 1)
        can_let_go = driver_steers or abs(self._pull) < STANDING_PULL
        if self._settled.held(now, clear and parallel and can_let_go, _SETTLED_TIME):
            self.end(now, "parallel to the line")
