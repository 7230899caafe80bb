"""Carries the lane from the moment of each picture to the present, with odometry.

Between pictures the car's position and heading in the lane are dead-reckoned. Each picture is compared with the
estimate for its own moment, so the camera's latency costs nothing. Two slow states take up what odometry and the
camera disagree on: a course error (camera yaw, tyre slip) and a turn error (gyro bias, curvature bias).
"""

import math
from collections import deque

from lanewarden.config import Config
from lanewarden.signals import BOTH_SIDES, CameraHealth, LaneLine, Lanes, Side
from lanewarden.units import clamp
from lanewarden.world.bend import Bend
from lanewarden.world.chassis import Chassis
from lanewarden.world.lane_edges import LaneEdges
from lanewarden.world.lane_view import LaneView
from lanewarden.world.line_steadiness import LineSteadiness
from lanewarden.world.line_trust import LineTrust

_POSITION_BANDWIDTH = 2.5  # rad/s
_HEADING_TIME = 0.6
_ACCEL_TIME = 0.1
_TURN_ERROR_RATES = (0.4, 1.2)  # 1/s²; the second for a miss that noise does not explain, as of a misjudged bend
_CLEAR_HEADING_MISS = 0.005  # rad
_LASTING_TIME = 8.0  # s over which the tyres' share of the course error averages out, leaving the camera's
_BLIND_AFTER = 0.25  # s without a line
_SLIP_MEMORY = 0.3  # s
_MAX_COURSE_ERROR = 0.05  # rad
_MAX_TURN_ERROR = 0.03  # rad/s
_COURSE_TRUST = 0.7
_SLIPPING = 0.7  # m/s² at full size
_LONGEST_PICTURE_STEP = 0.2
_FIT_SKEW = 0.4
_HISTORY_CYCLES = 50
_CRAWL = 5.0  # m/s at full size


class LaneEstimator:
    def __init__(self, config: Config, chassis: Chassis) -> None:
        self._chassis = chassis
        self._edges = LaneEdges(config)
        self._trust = LineTrust(config)
        self._steadiness = LineSteadiness(config.road.scale)
        self._wheelbase = config.vehicle.wheelbase
        self._half_track = config.vehicle.width / 2
        self._scale = config.road.scale
        self.bend = Bend(config)
        self._position = self._heading = 0.0
        self._course_error = self._turn_error = self._lateral_accel = 0.0
        self._lasting_course_error = self._watched = self._cornering = 0.0
        self._corrected_position = self._corrected_heading = 0.0
        self._history: deque[tuple[float, float, float]] = deque(maxlen=_HISTORY_CYCLES)
        self._lanes: Lanes | None = None
        self._pictures = 0

    def update(self, now: float, step: float, lanes: Lanes | None) -> LaneView | None:
        """None until a line has been seen. After that always a view, whose `age` tells how far to trust it."""
        self._advance(step)
        self._history.append(
            (now, self._front_position() - self._corrected_position, self._heading - self._corrected_heading)
        )
        if lanes is not None and (self._lanes is None or lanes.stamp != self._lanes.stamp):
            self._lanes = lanes
            self._correct(now, lanes)
        if self._lanes is None or self._edges.last_seen is None:
            return None
        self._forget_slip(step, blind=now - self._edges.last_seen > _BLIND_AFTER)
        speed = self._chassis.speed
        return LaneView(
            position=self._position,
            front_position=self._front_position(),
            lateral_speed=self._rear_lateral_speed() + self._wheelbase * self._turn_rate(),
            lateral_accel=self._lateral_accel,
            heading=self._heading,
            curvature=self.bend.here + self._turn_error / max(speed, _CRAWL * self._scale),
            speed=speed,
            left_edge=self._edges.edge[Side.LEFT],
            right_edge=self._edges.edge[Side.RIGHT],
            left=self._edges.line(Side.LEFT, now),
            right=self._edges.line(Side.RIGHT, now),
            half_track=self._half_track,
            lanes_crossed=self._edges.lanes_crossed,
            age=now - self._edges.last_seen,
            guessed=self._lanes.guessed,
            curvature_rate=(self.bend.ahead - self.bend.here) / self.bend.lead,
            unsteady=self._steadiness.unsteady(now),
        )

    @property
    def heading_error(self) -> float:
        """What the way that the car moves across its lane says of the camera's heading. Tyre slip would spoil it."""
        return _COURSE_TRUST * self._course_error / (1 + (self._cornering / (_SLIPPING * self._scale)) ** 2)

    def _front_position(self) -> float:
        return self._position + self._wheelbase * (math.sin(self._heading) - self.bend.here * self._wheelbase / 2)

    def _rear_lateral_speed(self) -> float:
        return self._chassis.speed * math.sin(self._heading + self._course_error) + self._chassis.slip_speed

    def _turn_rate(self) -> float:
        """How fast the heading against the lane changes."""
        yaw_rate, speed = self._chassis.yaw_rate, self._chassis.speed
        if yaw_rate is None or abs(speed) < 0.01 or not self._pictures:
            return 0.0
        return yaw_rate - speed * self.bend.here - self._turn_error * min(1.0, abs(speed) / (_CRAWL * self._scale))

    def _advance(self, step: float) -> None:
        if not self._pictures:
            return
        self.bend.advance(self._chassis.speed * step)
        turn_rate = self._turn_rate()
        self._heading = clamp(self._heading + turn_rate * step, -1.0, 1.0)
        self._position += self._rear_lateral_speed() * step
        self._lateral_accel += (self._chassis.speed * turn_rate - self._lateral_accel) * min(1.0, step / _ACCEL_TIME)
        cornering = abs(self._lateral_accel + self._chassis.speed**2 * self.bend.here)
        self._cornering = max(cornering, self._cornering * (1 - step / _HEADING_TIME))

    def _forget_slip(self, step: float, blind: bool) -> None:
        """What the last swerve added to the course error must not be carried on once no picture can take it back."""
        passing = self._course_error - self._lasting_course_error
        if blind:
            self._course_error -= passing * min(1.0, step / _SLIP_MEMORY)
        elif step > 0:
            self._watched = min(self._watched + step, _LASTING_TIME)
            self._lasting_course_error += passing * step / self._watched

    def _estimate_at(self, stamp: float) -> tuple[float, float]:
        """The front axle's position and the heading at an earlier time, with all that was learned since."""
        later = earlier = self._history[-1]
        for earlier in reversed(self._history):
            if earlier[0] <= stamp:
                break
            later = earlier
        share = clamp((stamp - earlier[0]) / (later[0] - earlier[0]), 0, 1) if later[0] > earlier[0] else 0.0
        return (
            earlier[1] + share * (later[1] - earlier[1]) + self._corrected_position,
            earlier[2] + share * (later[2] - earlier[2]) + self._corrected_heading,
        )

    def _correct(self, now: float, lanes: Lanes) -> None:
        lines = {side: line for side in BOTH_SIDES if (line := lanes.line(side)) and _usable(line)}
        if not lines or lanes.health is not CameraHealth.OK or not math.isfinite(lanes.stamp):
            return
        last_seen = self._edges.last_seen
        if last_seen is None or not 0 < lanes.stamp - last_seen < 1.0:
            self._pictures = 0
        step = clamp(lanes.stamp - (last_seen or lanes.stamp), 0.0, _LONGEST_PICTURE_STEP)
        position, heading = self._estimate_at(lanes.stamp)
        weights = self._trust.weigh(lines, heading, self.bend.here)
        lines = {side: lines[side] for side in weights}
        measured = {
            side: position + line.y_at(self._wheelbase) / math.hypot(1, line.slope_at(self._wheelbase))
            for side, line in lines.items()
        }
        for side, place in measured.items():
            self._steadiness.see(lanes.stamp, side, place)
        misses = self._edges.match(lanes.stamp, position, measured, lines)
        if self._edges.last_seen != lanes.stamp:
            return

        self._pictures += 1
        first_gain = 1 / self._pictures  # a plain average, until the filters' own gains are larger
        heading_miss = (
            -sum(weights[side] * math.atan(self._slope_at_the_car(line)) for side, line in lines.items()) - heading
        )
        curvature = sum(weights[side] * _curvature_ahead(line, self.bend.lead) for side, line in lines.items())
        position_miss = sum(misses.values()) / len(misses) if misses else 0.0
        speed = max(self._chassis.speed, _CRAWL * self._scale)

        front_before = self._front_position()
        turn = heading_miss * max(first_gain, step / _HEADING_TIME)
        self._heading += turn
        self._corrected_heading += turn
        self.bend.measure(curvature, step, first_gain, clamp(now - lanes.stamp, 0.0, 0.3), self._chassis.speed)
        shift = position_miss * max(first_gain, 1.8 * _POSITION_BANDWIDTH * step)
        shift += turn * self._chassis.speed * clamp(now - lanes.stamp, 0.0, 0.3)
        self._position += shift + front_before - self._front_position()
        self._corrected_position += shift
        if self._pictures > 1:
            course_error = self._course_error + position_miss * _POSITION_BANDWIDTH**2 * step / speed
            self._course_error = clamp(course_error, -_MAX_COURSE_ERROR, _MAX_COURSE_ERROR)
            if self._chassis.yaw_rate is not None:
                rate = _TURN_ERROR_RATES[1 if abs(heading_miss) > _CLEAR_HEADING_MISS else 0]
                turn_error = self._turn_error - heading_miss * rate * step
                self._turn_error = clamp(turn_error, -_MAX_TURN_ERROR, _MAX_TURN_ERROR)

    def _slope_at_the_car(self, line: LaneLine) -> float:
        """A parabola that is fitted to a changing bend leaves the car at another angle than the line does."""
        fitted = line.curvature_rate is None
        return line.slope + fitted * _FIT_SKEW * self.bend.rate * self.bend.lead**2


def _curvature_ahead(line: LaneLine, lead: float) -> float:
    """Of the concentric arc through base_link. On a model track it differs from the line's own by a fifth."""
    return line.curvature / max(1 + line.curvature * line.offset, 0.3) + (line.curvature_rate or 0.0) * lead


def _usable(line: LaneLine) -> bool:
    return not line.doubtful and abs(line.offset) < 20 and abs(line.slope) < 3 and abs(line.curvature) < 5
