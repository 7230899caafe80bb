"""Judges one lane change, from the first tyre on the line (UN R79 5.1.6.3.6)."""

from collections.abc import Callable, Iterator, Sequence

from lanewarden.config import Config
from lanewarden.signals import Side
from lanewarden_lab.campaigns import stop_geometry as geometry
from lanewarden_lab.campaigns.stop_record import Finding, Moment
from lanewarden_lab.sim.road import Road

INDICATOR_TIME = 3.0  # s before the line
MOVEMENT_TIME = 1.0  # s before the line, for B = 0
TIME_ON_LINE, TIME_ON_LINE_HEAVY = 5.0, 10.0  # s
AFTERMATH = 3.0  # s after the change in which hard braking behind us is still put down to it

_MOVING = 0.05  # m/s sideways


class Crossing:
    """`moments[start]` is the first with a tyre on `line`, and `moments[end]` the first without, or the last."""

    def __init__(self, moments: Sequence[Moment], start: int, end: int, line: int, config: Config, road: Road) -> None:
        self._moments, self._start, self._end, self._config, self._road = moments, start, end, config, road
        self.first, self.last = moments[start], moments[end]
        self._faster = self.first.us.front < abs(road.lines[line].d)
        self.target = line + self._faster
        self.completed = geometry.strip_of(self.last.truth.d, road) == self.target and self.last.line is None
        self._side = Side.LEFT if self._faster == (road.outward > 0) else Side.RIGHT
        self.indicated_for = self._lasted(lambda index: moments[index].indicator is self._side)
        self.time_on_line = self.last.truth.t - self.first.truth.t
        self.least_spare: float | None = None
        self.rear_decel = 0.0

    def _lasted(self, holds: Callable[[int], bool]) -> float:
        index = self._start
        while index > 0 and holds(index):
            index -= 1
        return self.first.truth.t - self._moments[min(index + 1, self._start)].truth.t

    def _moves_over(self, index: int) -> bool:
        before, after = self._moments[index - 1], self._moments[index]
        moved = (after.us.front - before.us.front) * (1 if self._faster else -1)
        return moved > _MOVING * (after.truth.t - before.truth.t)

    def findings(self) -> Iterator[Finding]:
        t, spec = self.first.truth.t, self._road.spec
        if self.indicated_for < INDICATOR_TIME:
            yield Finding("indicator", t, f"on a line after {self.indicated_for:.2f} s of indicator")
        if self.time_on_line >= (TIME_ON_LINE_HEAVY if self._config.vehicle.heavy else TIME_ON_LINE):
            yield Finding("time_on_line", t, f"{self.time_on_line:.1f} s on the line")
        if spec.two_way and self.target > spec.lanes:
            yield Finding("oncoming", t, "moved towards oncoming traffic")
        yield from self._gaps()
        yield from self._braking_behind()

    def _gaps(self) -> Iterator[Finding]:
        truth, us = self.first.truth, self.first.us
        announced = self.indicated_for >= INDICATOR_TIME and self._lasted(self._moves_over) >= MOVEMENT_TIME
        earlier = next(moment for moment in self._moments if moment.truth.t >= truth.t - INDICATOR_TIME)
        reach = self._config.rmf.rear_range
        in_range = {other.id for other in earlier.truth.traffic if geometry.gap_behind(earlier.us, other) <= reach}
        for other in truth.traffic:
            if geometry.strip_of(other.d, self._road) != self.target or geometry.gap_ahead(us, other) > 0:
                continue
            gap, tracked = geometry.gap_behind(us, other), announced and other.id in in_range
            needed = geometry.rule_gap(self._config.rmf.rule, truth.speed, other.speed, self._faster, tracked)
            self.least_spare = gap - needed if self.least_spare is None else min(self.least_spare, gap - needed)
            if gap <= needed:
                yield Finding("gap", truth.t, f"{gap:.1f} m to vehicle {other.id}, where {needed:.1f} m are needed")

    def _braking_behind(self) -> Iterator[Finding]:
        """Whoever is next behind us in the target lane, from the line until shortly after the change."""
        worst = None
        for moment in self._moments[self._start :]:
            if moment.truth.t > self.last.truth.t + (AFTERMATH if self.completed else 0.0):
                break
            in_lane = [other for other in moment.truth.traffic if geometry.strip_of(other.d, self._road) == self.target]
            behind = [other for other in in_lane if geometry.gap_behind(moment.us, other) > 0]
            follower = max(behind, key=lambda other: other.s, default=None)
            if follower is not None and -follower.accel > self.rear_decel:
                self.rear_decel, worst = -follower.accel, (moment.truth.t, follower.id)
        if worst and self.rear_decel > geometry.A:
            yield Finding("rear_braking", worst[0], f"vehicle {worst[1]} braked at {self.rear_decel:.1f} m/s²")
