"""One emergency steering intervention."""

import math

from lanewarden.config import Config
from lanewarden.control.intervention import PARALLEL_SPEED, SETTLED_TIME, ControlCycle, Intervention
from lanewarden.control.lane_follower import Demand, PathPoint
from lanewarden.control.lateral_trajectory import LateralTrajectory
from lanewarden.esf.corridor import Corridor
from lanewarden.esf.prediction import Prediction
from lanewarden.esf.threats import SWERVE_TIME, Threat, free_until
from lanewarden.signals import Side
from lanewarden.timing import Stopwatch, elapsed
from lanewarden.world.chassis import BEND_TORQUE

CLEARANCE = 0.75  # m that it aims to leave
LONGEST = 10.0  # s; "for a limited duration", UN R79 2.3.4.3

_SWERVE_ACCEL = 1.3  # m/s²
_SHORTEST_SWERVE = 1.8  # s
_FURTHER_TIMES = (_SHORTEST_SWERVE, 2.1, 2.6, 3.2, 4.0)  # s
_ADDED_ACCEL, _SAMPLES = 1.25, 12  # times a swerve's own, for all that are under way
_WHEEL_SWING = math.radians(36)
_RESPONSE_TIME = 0.04  # s on top of the steering delay
_FURTHER, _BACK = 0.05, 0.25  # m by which the goal must move for a new path
_FAR = 15.0  # m
_BRISKNESS = 1.2  # more makes a fast car with a late steering overshoot


class Evasion(Intervention):
    """Moves the car clear within its corridor, and once the danger is past brings it back and leaves it parallel."""

    emergency = True

    def __init__(
        self,
        config: Config,
        now: float,
        driver_torque: float,
        threat: Threat,
        corridor: Corridor,
        prediction: Prediction,
    ) -> None:
        verb = "round" if threat.obstacle else "away from"
        super().__init__(config, now, threat.other.side, driver_torque, f"steering {verb} {threat.name}")
        self.torque_limit = config.gate.max_torque
        self._corridor = corridor.for_one_swerve(self.side.opposite) if threat.obstacle else corridor
        self.avoided = {threat.other.id}
        self._goal = corridor.rest
        self._start = PathPoint(prediction.position, prediction.lateral_speed)
        self._begins, self._bend = now, 0.0
        self._trajectories: list[LateralTrajectory] = []
        self._settled = Stopwatch()

    def plan(self, now: float, prediction: Prediction, steering_delay: float) -> None:
        """Call it in each cycle until it ends."""
        away, corridor = self.side.opposite, self._corridor
        places = [
            away.sign * other.position + other.reach + max(0.0, other.nearer_by(SWERVE_TIME)) + CLEARANCE
            for other in prediction.others
            if other.id in self.avoided
        ]
        wanted = max([away.sign * corridor.rest, *places])
        free = away.sign * free_until(away, prediction, corridor.limits[away])
        far = any(other.id in self.avoided and abs(other.distance) > _FAR for other in prediction.others)
        if far and self._trajectories:  # a far vehicle's place jumps about, and the path is not to follow that
            wanted = max(wanted, away.sign * self._goal)
        goal = corridor.inside(away.sign * min(wanted, max(free, away.sign * prediction.position)))
        further = away.sign * (goal - self._goal)
        at_rest = goal == corridor.rest
        if self._trajectories and -_BACK < further < _FURTHER and not (at_rest and further and not places):
            return
        begins = now + steering_delay + _RESPONSE_TIME + prediction.yaw_lag
        if not self._trajectories:
            self._begins, swerve = begins, (self._swerve_accel(prediction.speed), _SHORTEST_SWERVE)
            change = LateralTrajectory(begins, self._coasting(begins), goal, prediction.speed, *swerve)
        elif further > 0:
            change = self._swerve_further(begins, goal, prediction.speed)
        else:
            change = LateralTrajectory(begins, PathPoint(0.0), goal - self._goal, prediction.speed)
        self._trajectories.append(change)  # a change of goal is added to what is under way
        self._goal = goal

    def _swerve_further(self, begins: float, goal: float, speed: float) -> LateralTrajectory:
        """As quick as leaves the whole path one that the car can follow, and that does not pass the goal."""
        accel, away = self._swerve_accel(speed), self.side.opposite.sign
        for duration in _FURTHER_TIMES:
            change = LateralTrajectory(begins, PathPoint(0.0), goal - self._goal, speed, accel, duration)
            times = (begins + change.duration * index / _SAMPLES for index in range(1, _SAMPLES))
            points = [(self._point(time), change.at(time)) for time in times]
            gentle = all(abs(old.accel + new.accel) < _ADDED_ACCEL * accel for old, new in points)
            if gentle and all(away * (old.position + new.position - goal) < _FURTHER for old, new in points):
                break
        return change

    def _swerve_accel(self, speed: float) -> float:
        """A wheel that is swung far against the driver's hands reads as an override. That limits a slow coach."""
        vehicle = self._config.vehicle
        per_accel = vehicle.wheelbase / self._config.road.scale / max(speed, 1.0) ** 2 + vehicle.understeer_gradient
        return min(_SWERVE_ACCEL, _WHEEL_SWING / (vehicle.steering_ratio * per_accel))

    def has_passed(self, prediction: Prediction) -> bool:
        return not any(other.id in self.avoided for other in prediction.others)

    def _coasting(self, time: float) -> PathPoint:
        return PathPoint(self._start.position + self._start.speed * (time - self.started), self._start.speed)

    def _point(self, time: float) -> PathPoint:
        if time < self._begins:
            return self._coasting(time)
        points = [trajectory.at(time) for trajectory in self._trajectories]
        return PathPoint(*(sum(getattr(point, name) for point in points) for name in ("position", "speed", "accel")))

    def _follow(self, cycle: ControlCycle) -> Demand:
        now, scale = cycle.now, self._config.road.scale
        self._bend = max(0.0, -self.side.sign * cycle.view.speed**2 * cycle.view.curvature)
        arrived = abs(self._goal - self._corridor.rest) < _BACK and not self._trajectories[-1].remaining(now)
        parallel = abs(cycle.view.lateral_speed) < PARALLEL_SPEED * scale * (2 if cycle.driver_steers else 1)
        if self._settled.held(now, arrived and parallel, SETTLED_TIME):
            self.end(now, "clear of the danger")
        elif elapsed(now, self.started, LONGEST):
            self.end(now, "its time is up")

        place = cycle.view.front_position / scale
        trespass = place - self._corridor.inside(place) if self._trajectories[0].remaining(now) == 0 else 0.0

        def path(ahead: float) -> PathPoint:
            """A misjudged bend carries the car off its path. Into the reserve beside a line, that counts double."""
            point = self._point(now + ahead)
            return PathPoint((point.position - trespass) * scale, point.speed * scale, point.accel * scale)

        return Demand(path, briskness=_BRISKNESS)

    def _override_torque(self, torque: float) -> float:
        """A driver who wants to get further away is let go as easily as from a correction."""
        against = self._config.esf.override_torque
        if (torque > 0) == (self.side is Side.LEFT):
            return against
        return min(against, self._config.lane_keep.override_torque + BEND_TORQUE * self._bend)
