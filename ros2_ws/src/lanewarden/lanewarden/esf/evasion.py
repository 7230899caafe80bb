"""One emergency steering intervention."""

import math

from lanewarden.config import Config
from lanewarden.control.glide import Glide
from lanewarden.control.intervention import PARALLEL_SPEED, SETTLED_TIME, Intervention, Moment
from lanewarden.control.lane_follower import Demand, PathPoint
from lanewarden.esf.corridor import Corridor
from lanewarden.esf.danger import SWERVE_TIME, Danger, free_until
from lanewarden.esf.outlook import Outlook
from lanewarden.signals import Side
from lanewarden.timing import Stopwatch, elapsed
from lanewarden.world.chassis import BEND_TORQUE

CLEARANCE = 0.75  # m that it aims to leave
LONGEST = 10.0  # s; "for a limited duration", UN R79 2.3.4.3

_SWERVE_ACCEL = 1.3  # m/s²
_SHORTEST_SWERVE = 1.7  # s
_WHEEL_SWING = math.radians(36)
_RESPONSE_TIME = 0.12  # s on top of the steering delay
_FURTHER, _BACK = 0.05, 0.25  # m by which the goal must move for a new path
_BRISKNESS = 1.4


class Evasion(Intervention):
    """Moves the car clear within its corridor, and once the danger is past brings it back and leaves it parallel."""

    emergency = True

    def __init__(
        self, config: Config, now: float, driver_torque: float, danger: Danger, corridor: Corridor, outlook: Outlook
    ) -> None:
        verb = "round" if danger.obstacle else "away from"
        super().__init__(config, now, danger.other.side, driver_torque, f"steering {verb} {danger.name}")
        self.torque_limit = config.gate.max_torque
        self._corridor = corridor
        self.avoided = {danger.other.id}
        self._goal = corridor.rest
        self._start = PathPoint(outlook.position, outlook.lateral_speed)
        self._begins, self._bend = now, 0.0
        self._glides: list[Glide] = []
        self._settled = Stopwatch()

    def plan(self, now: float, outlook: Outlook, steering_delay: float) -> None:
        """Call it in each cycle until it ends."""
        away, corridor = self.side.opposite, self._corridor
        places = [
            away.sign * other.position + other.reach + max(0.0, other.nearer_by(SWERVE_TIME)) + CLEARANCE
            for other in outlook.others
            if other.id in self.avoided
        ]
        wanted = max([away.sign * corridor.rest, *places])
        free = away.sign * free_until(away, outlook, corridor.limits[away])
        goal = corridor.inside(away.sign * min(wanted, max(free, away.sign * outlook.position)))
        further = away.sign * (goal - self._goal)
        at_rest = goal == corridor.rest
        if self._glides and -_BACK < further < _FURTHER and not (at_rest and further and not places):
            return
        begins = now + steering_delay + _RESPONSE_TIME
        swerve = (self._swerve_accel(outlook.speed), _SHORTEST_SWERVE)
        if self._glides:  # a change of goal is added to what is under way, so that the path never overshoots
            manner = swerve if further > 0 else ()
            self._glides.append(Glide(begins, PathPoint(0.0), goal - self._goal, outlook.speed, *manner))
        else:
            self._begins = begins
            self._glides.append(Glide(begins, self._coasting(begins), goal, outlook.speed, *swerve))
        self._goal = goal

    def _swerve_accel(self, speed: float) -> float:
        """A wheel that is swung far against the driver's hands reads as an override. That limits a slow coach."""
        vehicle = self._config.vehicle
        per_accel = vehicle.wheelbase / self._config.road.scale / max(speed, 1.0) ** 2 + vehicle.understeer_gradient
        return min(_SWERVE_ACCEL, _WHEEL_SWING / (vehicle.steering_ratio * per_accel))

    def has_passed(self, outlook: Outlook) -> bool:
        return not any(other.id in self.avoided for other in outlook.others)

    def _coasting(self, time: float) -> PathPoint:
        return PathPoint(self._start.position + self._start.speed * (time - self.started), self._start.speed)

    def _point(self, time: float) -> PathPoint:
        if time < self._begins:
            return self._coasting(time)
        points = [glide.at(time) for glide in self._glides]
        return PathPoint(*(sum(getattr(point, name) for point in points) for name in ("position", "speed", "accel")))

    def _follow(self, moment: Moment) -> Demand:
        now, scale = moment.now, self._config.road.scale
        self._bend = max(0.0, -self.side.sign * moment.view.speed**2 * moment.view.curvature)
        arrived = abs(self._goal - self._corridor.rest) < _BACK and not self._glides[-1].remaining(now)
        parallel = abs(moment.view.lateral_speed) < PARALLEL_SPEED * scale * (2 if moment.driver_steers else 1)
        if self._settled.held(now, arrived and parallel, SETTLED_TIME):
            self.end(now, "clear of the danger")
        elif elapsed(now, self.started, LONGEST):
            self.end(now, "its time is up")

        def path(ahead: float) -> PathPoint:
            point = self._point(now + ahead)
            return PathPoint(point.position * scale, point.speed * scale, point.accel * scale)

        return Demand(path, briskness=_BRISKNESS)

    def _override_torque(self, torque: float) -> float:
        """A driver who wants to get further away is let go as easily as from a correction."""
        against = self._config.esf.override_torque
        if (torque > 0) == (self.side is Side.LEFT):
            return against
        return min(against, self._config.lane_keep.override_torque + BEND_TORQUE * self._bend)
