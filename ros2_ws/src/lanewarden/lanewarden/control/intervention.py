"""What every intervention of the `lane_keep` node shares: the driver's override, and the fade at its end."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from lanewarden.config import Config
from lanewarden.control.lane_follower import Demand
from lanewarden.signals import Side
from lanewarden.timing import Stopwatch, elapsed
from lanewarden.units import clamp
from lanewarden.world.lane_view import LaneView

TORQUE_LIMIT = 3.0  # Nm; ELKS 6.6.3.1 allows 50 N at the rim, about 9 Nm
FADE_TIME = 1.0  # s; ELKS 6.6.3.1: support is not lost suddenly
OVERRIDE_TIME = 0.04  # s; a single spike of the torque sensor is no override
MAX_OVERRIDE_TORQUE = 2.8  # Nm; leaves room below 3.0 Nm for the time to notice
PARALLEL_SPEED = 0.07  # m/s; the fade takes out the rest
SETTLED_TIME = 0.3  # s
OVERRIDDEN = "overridden by the driver"


@dataclass(frozen=True, slots=True)
class ControlCycle:
    """What an intervention is told in each cycle."""

    now: float
    step: float
    view: LaneView
    driver_torque: float
    driver_steers: bool  # in answer to this intervention
    may_be_a_hand: bool  # the torque moves later than a body would still sink, or the road is too rough to tell


class Intervention(ABC):
    torque_limit = TORQUE_LIMIT
    override_share = 1.0
    emergency = False
    needs_lines = False
    """Otherwise it follows the road's course, marked or not."""

    def __init__(self, config: Config, now: float, side: Side, driver_torque: float, reason: str) -> None:
        self.side = side
        """Where the danger is."""
        self.started, self.reason = now, reason
        self.ending: str | None = None
        """Why it is fading, once it is."""
        self.overridden = Side.NONE
        self._config = config
        self._held_torque = driver_torque
        self._fade_started: float | None = None
        self._pushed = Stopwatch()

    def end(self, now: float, reason: str) -> None:
        if self._fade_started is None:
            self._fade_started, self.ending = now, reason

    def override(self, now: float, towards: float) -> None:
        if self.ending is None:
            self.overridden = Side.LEFT if towards > 0 else Side.RIGHT
            self.end(now, OVERRIDDEN)

    def support(self, now: float) -> float:
        """The share of its strength that the fade has left."""
        return 1.0 if self._fade_started is None else clamp(1 - (now - self._fade_started) / FADE_TIME, 0.0, 1.0)

    def update(self, cycle: ControlCycle) -> Demand | None:
        """What to follow in this cycle, or None once the fade is over."""
        if elapsed(cycle.now, self._fade_started, FADE_TIME):
            return None
        if self.ending is None:
            self._watch_driver(cycle.now, cycle.driver_torque)
        return self._follow(cycle)

    @abstractmethod
    def _follow(self, cycle: ControlCycle) -> Demand:
        """It calls `end` when its job is done."""

    def _override_torque(self, torque: float) -> float:
        """Torque that the driver already held, as in a bend, is no push against the intervention."""
        needed = self.override_share * self._config.lane_keep.override_torque
        return max(needed, min(needed + abs(self._held_torque), MAX_OVERRIDE_TORQUE))

    def _watch_driver(self, now: float, torque: float) -> None:
        if abs(torque) < abs(self._held_torque) or torque * self._held_torque < 0:
            self._held_torque = torque if torque * self._held_torque > 0 else 0.0
        if self._pushed.held(now, abs(torque) >= self._override_torque(torque), OVERRIDE_TIME):
            self.override(now, torque)
