"""Smooth lateral movements."""

from lanewarden.control.lane_follower import PathPoint
from lanewarden.units import clamp
from lanewarden.world.situation import Situation

PEAK_ACCEL = 0.58  # m/s² above the bend's own; the car's answer to it stays under 1 m/s²
TURN_BACK_ACCEL = 0.6  # m/s²
STEERING_LAG = 0.45  # s until a turn takes hold
MAX_HEADING = 0.2  # rad against the lane

_SHORTEST, _LONGEST = 2.0, 12.0  # s
_SAMPLES = 12


class LateralTrajectory:
    """The way of least jerk from a lateral state to rest at `goal`. Moving `goal` moves the whole path."""

    def __init__(
        self,
        now: float,
        start: PathPoint,
        goal: float,
        speed: float,
        peak_accel: float = PEAK_ACCEL,
        shortest: float = _SHORTEST,
    ) -> None:
        self.goal = goal
        self._began = now
        self.duration = shortest
        self._fit(start)
        while self.duration < _LONGEST and not self._gentle(peak_accel, max(MAX_HEADING * speed, abs(start.speed))):
            self.duration *= 1.04
            self._fit(start)

    def _fit(self, start: PathPoint) -> None:
        offset, speed, accel = start.position - self.goal, start.speed * self.duration, start.accel * self.duration**2
        self._terms = (
            offset,
            speed,
            accel / 2,
            -10 * offset - 6 * speed - 1.5 * accel,
            15 * offset + 8 * speed + 1.5 * accel,
            -6 * offset - 3 * speed - 0.5 * accel,
        )

    def _gentle(self, accel: float, speed: float) -> bool:
        points = (self.at(self._began + self.duration * index / _SAMPLES) for index in range(1, _SAMPLES))
        return all(abs(point.accel) <= accel and abs(point.speed) <= speed for point in points)

    def at(self, time: float) -> PathPoint:
        share = max(0.0, time - self._began) / self.duration
        if share >= 1:
            return PathPoint(self.goal)
        c0, c1, c2, c3, c4, c5 = self._terms
        return PathPoint(
            self.goal + c0 + share * (c1 + share * (c2 + share * (c3 + share * (c4 + share * c5)))),
            (c1 + share * (2 * c2 + share * (3 * c3 + share * (4 * c4 + share * 5 * c5)))) / self.duration,
            (2 * c2 + share * (6 * c3 + share * (12 * c4 + share * 20 * c5))) / self.duration**2,
        )

    def remaining(self, now: float) -> float:
        return max(0.0, self._began + self.duration - now)

    def time_to(self, now: float, position: float) -> float:
        """How long until a path that runs one way reaches `position`."""
        early, late = 0.0, self.remaining(now)
        for _ in range(8):
            middle = (early + late) / 2
            if abs(self.at(now + middle).position - self.goal) > abs(position - self.goal):
                early = middle
            else:
                late = middle
        return early


def recovery(situation: Situation, goal: float, accel: float, under_way: float = 0.0) -> LateralTrajectory:
    """From wherever the car is heading to `goal`. Its sideways movement is checked at once, with up to `accel`.

    `under_way` is the sideways acceleration already asked for, which the steering cannot take back in time.
    """
    speed = situation.lateral_speed + under_way * STEERING_LAG / 2
    away = speed * (goal - situation.position) <= 0 or speed**2 > accel * abs(goal - situation.position)
    start = PathPoint(situation.position, speed, -clamp(3 * speed, -accel, accel) if away else 0.0)
    return LateralTrajectory(situation.now, start, goal, situation.speed, accel if away else PEAK_ACCEL)
