"""Decides each cycle whether emergency steering begins, or only warns."""

from dataclasses import dataclass, replace

from lanewarden.config import Config
from lanewarden.control.arbiter import SteeringArbiter
from lanewarden.control.departure import WANDERING_SPEED, DeparturePredictor
from lanewarden.control.intervention import ControlCycle
from lanewarden.esf.corridor import Corridor, HomeLane
from lanewarden.esf.evasion import Evasion
from lanewarden.esf.forward_warning import ForwardWarning
from lanewarden.esf.prediction import Prediction, TrafficPredictor
from lanewarden.esf.threats import Movement, Threat, assess
from lanewarden.signals import DriverEstimate, Side, Snapshot, fresh
from lanewarden.timing import Stopwatch, within
from lanewarden.units import KMH
from lanewarden.world.lane_view import LaneView
from lanewarden.world.model import World

MIN_WARNING_TIME = 1.0  # s
OVERRIDE_MEMORY = 2.0  # s beyond the fade for which a driver who has overridden it is only warned

_CONFIRM_TIME = 0.06  # s; one object list is not enough
_GUARDED_DRIFT = 0.4  # m/s at full size
_STEERED_MARGIN = -0.1  # of a centred car's DTLM
_UNSURE = 0.2  # of absence; a correction that is due for that much is due for a drift, and not for wandering
_COURSE_DOUBT = 0.3  # m/s at full size


@dataclass(frozen=True, slots=True)
class Conditions:
    """What lane keeping knows that bears on emergency steering."""

    unfit: str | None  # why it may not even warn
    no_steering: str | None
    drift: Side  # where the car is about to leave its lane, and not on purpose
    driver: DriverEstimate


class EmergencySteering:
    def __init__(self, config: Config, world: World, arbiter: SteeringArbiter, predictor: DeparturePredictor) -> None:
        self._config, self._world, self._course, self._arbiter = config, world, world.course, arbiter
        self._predictor = predictor
        self._epoch = world.course.epoch
        self._traffic, self._home = TrafficPredictor(config, world), HomeLane(config)
        self._ahead = ForwardWarning(world, config.road.scale)
        self._seen = Stopwatch()
        self._last: Evasion | None = None
        self._spent = False  # the single intervention of an unmarked road
        self._overridden: float | None = None
        self._warned: tuple[float | None, str] = (None, "")

    def warning(self, now: float) -> str | None:
        """The danger that it warns of but does not steer for."""
        return self._warned[1] if within(now, self._warned[0], MIN_WARNING_TIME) else None

    def update(self, cycle: ControlCycle, inputs: Snapshot, conditions: Conditions) -> None:
        """Starts an evasion, keeps it on course, or ends it."""
        if not (self._config.esf.vehicles or self._config.esf.obstacles):
            return
        active, now = self._arbiter.active, cycle.now
        inhibited = conditions.unfit or self._other_system(now, inputs)
        if inputs.lanes is not None and inputs.lanes.vehicles and self._ahead.due(now) and not conditions.unfit:
            self._warned = (now, "a vehicle ahead, and only the camera sees it")
        no_list = None if self._world.has_objects else "no object list"
        if isinstance(active, Evasion) and (reason := inhibited or conditions.no_steering or no_list):
            active.end(now, reason)
        if self._epoch != self._course.epoch:
            self._epoch, self._home = self._course.epoch, HomeLane(self._config)
        self._home.observe(now, cycle.view)
        running = active if isinstance(active, Evasion) and active.ending is None else None
        if not no_list and (evasion := self._decide(cycle, replace(conditions, unfit=inhibited), running)):
            self._arbiter.start(evasion)

    def _other_system(self, now: float, inputs: Snapshot) -> str | None:
        """Emergency steering goes with emergency braking, and with a stop that is keeping its lane."""
        timeouts = self._config.timeouts
        stop, status = fresh(inputs.stop, now, timeouts.request), fresh(inputs.status, now, timeouts.status)
        if stop and stop.phase.intervening and not stop.phase.keeps_lane:
            return "the Risk Mitigation Function steers"
        guard, view = fresh(inputs.guard, now, timeouts.request), self._world.view
        away = self._arbiter.active.side.opposite if isinstance(self._arbiter.active, Evasion) else Side.NONE
        drift = abs(view.lateral_speed) * (away.sign * view.lateral_speed <= 0) / self._config.road.scale
        if guard and guard.steering and drift > _GUARDED_DRIFT:
            return "the guard steers"  # it takes our own drift out sooner than an evasion's gentle path
        if status and status.esc_active:
            return "ESC acts"
        return "another function steers" if status and status.other_steering else None

    def _movement(self, view: LaneView, corridor: Corridor, conditions: Conditions) -> Movement:
        """A driver who is steering comes near a line all the time, and counts as leaving only at the last moment."""
        drift, driver = conditions.drift, conditions.driver
        towards = Side.LEFT if view.lateral_speed > 0 else Side.RIGHT
        steers = driver.absence < (_UNSURE if drift else 1)
        if steers and abs(view.lateral_speed) < WANDERING_SPEED * self._config.road.scale:
            return Movement((), Side.NONE)
        changes_lane = driver.intent(towards) and not driver.intent(towards.opposite)  # both hold as a change ends
        margin = None if changes_lane or driver.absence == 1 else _STEERED_MARGIN
        leaves = self._predictor.threatens(view, towards, None, let_go=False, margin=margin)
        leaving = drift or (towards if leaves and not self._world.ego.turns_back(towards) else Side.NONE)
        return Movement((leaving, corridor.over), Side.NONE if self._arbiter.active else drift)

    def _decide(self, cycle: ControlCycle, conditions: Conditions, running: Evasion | None) -> Evasion | None:
        now, view, steering_delay = cycle.now, cycle.view, self._arbiter.follower.steering_delay
        prediction = self._traffic.update(running.avoided if running else ())
        self._review(cycle, prediction, running)
        if not prediction.others and running is None:
            self._seen.since = None
            return None
        corridor = self._home.corridor(prediction.position)
        unsteered = replace(prediction, lateral_speed=0.0) if running else prediction  # our own movement will not go on
        movement = self._movement(view, corridor, conditions)
        threats = [] if conditions.unfit else self._threats(unsteered, corridor, movement)
        if running is not None:
            running.avoided.update(
                each.other.id for each in threats if each.other.side is running.side and not each.hindrance
            )
            running.plan(now, prediction, steering_delay)
            if not running.has_passed(prediction):
                return None

        in_range = self._config.esf.min_speed_kmh <= view.speed / KMH <= self._config.lane_keep.max_speed_kmh
        threat = min(threats, key=lambda each: each.other.level_from, default=None) if in_range else None
        confirmed = self._seen.held(now, threat is not None, _CONFIRM_TIME)
        if threat is None or not (confirmed or threat.other.side is movement.drifting):
            return None
        if hindrance := threat.hindrance or conditions.no_steering or self._restraint(now, threat, prediction):
            self._warned = (now, f"{threat.name}, and {hindrance}")
            return None
        if within(now, self._warned[0], 2 * _CONFIRM_TIME):  # one lucky measurement does not make room
            return None
        self._last = Evasion(self._config, now, cycle.driver_torque, threat, corridor, prediction)
        self._last.plan(now, prediction, steering_delay)
        self._spent, self._warned = not corridor.marked, (None, "")
        return self._last

    def _threats(self, prediction: Prediction, corridor: Corridor, movement: Movement) -> list[Threat]:
        settings = self._config.esf
        found = (assess(other, prediction, corridor, movement) for other in prediction.others)
        return [each for each in found if each and (settings.obstacles if each.obstacle else settings.vehicles)]

    def _review(self, cycle: ControlCycle, prediction: Prediction, running: Evasion | None) -> None:
        """The last intervention is done with once its danger has gone and the driver has the wheel again."""
        last = self._last
        if last is None or last is running:
            return
        if last.support(cycle.now) > 0:
            self._overridden = cycle.now if last.overridden is not Side.NONE else self._overridden
        elif cycle.driver_steers and last.has_passed(prediction):
            self._last, self._spent = None, False

    def _restraint(self, now: float, threat: Threat, prediction: Prediction) -> str | None:
        if within(now, self._overridden, OVERRIDE_MEMORY):
            return "the driver has overridden"
        if self._spent:
            return "only one intervention is allowed without markings"
        # With no line, our course is a guess. It is not believed if it has either of us moving away from the other.
        moves = (threat.other.side.sign * prediction.lateral_speed, threat.other.approach)
        return "the road's course is not known" if self._course.blind and min(moves) < -_COURSE_DOUBT else None
