"""The plan of a scene: the course of the road, its lines and its edges."""

from dataclasses import dataclass

import numpy as np

from training.arrays import Array
from training.render.dice import Dice

BEHIND, AHEAD = -8.0, 250.0
STATIONS = np.concatenate([np.arange(BEHIND, 14, 0.4), np.geomspace(14, AHEAD, 50)])


@dataclass(frozen=True)
class Line:
    """A marking, `offset` to the left of the course."""

    offset: float
    width: float
    colour: Array
    opacity: float
    dash: float  # 0: solid
    gap: float
    twin: float  # distance between the two stripes of a double line; 0: single
    start: float = BEHIND
    end: float = AHEAD


class Course:
    """The middle of the ego lane, as a function of the distance s along it."""

    def __init__(self, curvature: Array, offset: float, heading: float) -> None:
        steps = np.diff(STATIONS, prepend=STATIONS[0])
        angle = np.cumsum(curvature * steps)
        self._angle = angle - np.interp(0, STATIONS, angle) + heading
        middle = self._angle - curvature * steps / 2
        x, y = np.cumsum(np.cos(middle) * steps), np.cumsum(np.sin(middle) * steps)
        self._x = x - np.interp(0, STATIONS, x) + offset * np.sin(heading)
        self._y = y - np.interp(0, STATIONS, y) - offset * np.cos(heading)

    def at(self, s: Array, offset: Array | float, height: Array | float = 0.0) -> Array:
        """World points (..., 3) at distances `s` and lateral offsets."""
        angle = np.interp(s, STATIONS, self._angle)
        points = np.empty((*angle.shape, 3))
        points[..., 0] = np.interp(s, STATIONS, self._x) - offset * np.sin(angle)
        points[..., 1] = np.interp(s, STATIONS, self._y) + offset * np.cos(angle)
        points[..., 2] = height
        return points

    def band(
        self,
        offsets: tuple[float, float],
        heights: tuple[float, float] = (0, 0),
        span: tuple[float, float] = (BEHIND, AHEAD),
    ) -> Array:
        """The outline of a strip along the road: flat, or a wall when its heights differ."""
        s = stations(*span)
        return np.concatenate([self.at(s, offsets[0], heights[0]), self.at(s[::-1], offsets[1], heights[1])])

    def patches(self, starts: Array, length: float, offset: Array | float, width: float) -> Array:
        """Outlines (M, 8, 3) of short strips, such as dashes."""
        along = np.array([0, 1, 2, 3, 3, 2, 1, 0]) * length / 3
        across = np.array([-1, -1, -1, -1, 1, 1, 1, 1]) * width / 2
        return self.at(starts[:, None] + along, np.reshape(offset, (-1, 1)) + across)


def stations(start: float, end: float) -> Array:
    return np.concatenate([[start], STATIONS[(start < STATIONS) & (end > STATIONS)], [end]])


@dataclass(frozen=True)
class Layout:
    indoor: bool
    course: Course
    lines: list[Line]
    lanes: list[float]  # the middle of each; the ego lane is at 0
    lane_width: float
    edges: tuple[float, float]  # where the paving ends, right and left
    surface: Array
    car_offset: float


def plan_road(dice: Dice) -> Layout:
    """A motorway, a street or a country road."""
    width = dice(2.7, 4.0)
    right, left = dice.pick((0, 0, 1, 1, 1, 2)), dice.pick((0, 0, 1, 1, 1, 2))
    if right == left == 0 and dice.chance(0.6):
        right = 1
    surface = dice.grey(125, 195) * (0.95, 1, 1.03) if dice.chance(0.3) else dice.grey(45, 135)
    dash = dice.pick((2.0, 3.0, 3.0, 6.0, dice(1, 6)))
    gap = min(dash * dice(1.4, 4.2), 12.5)
    stripe = dice(0.07, 0.16) if dice.chance(0.85) else dice(0.17, 0.3)
    fading = dice(0.3, 0.65) if dice.chance(0.25) else dice(0.65, 1)
    start = dice(10, 30) if dice.chance(0.04) else BEHIND
    lines = []
    for index in range(-right, left + 2):
        outer = index in (-right, left + 1)
        if outer and dice.chance(0.2):
            continue
        yellow = dice.chance(0.4 if index == left + 1 else 0.07)
        dashed = dice.chance(0.06 if outer else 0.85)
        line_width = stripe * (dice(1, 1.6) if outer else 1)
        twin = line_width + dice(0.08, 0.4) if dice.chance(0.3 if yellow else 0.04) and line_width < 0.2 else 0.0
        offset = (index - 0.5) * width + (0 if index in (0, 1) else dice.normal(0.12))
        opacity = min(1.0, fading * dice(0.75, 1.3) + 0.15 * outer)
        colour = _paint(dice, yellow, surface)
        lines.append(Line(offset, line_width, colour, opacity, dash * dashed, gap, twin, start))
    verges = [dice.log(0.2, 1.0) if dice.chance(0.5) else dice(1.0, 4.0) for _ in range(2)]
    edges = (-(right + 0.5) * width - verges[0], (left + 0.5) * width + verges[1])
    offset = dice.normal(0.35) if dice.chance(0.6) else dice(-0.5, 0.5) * width
    if dice.chance(0.15):  # astride a line between two lanes, where it is short and steep in the picture
        offset = (0.5 if left else -0.5) * width + dice.normal(0.6) if left or right else offset
    elif verges[0] > 2.4 and right == 0 and dice.chance(0.4):
        offset = edges[0] + verges[0] * dice(0.4, 1)
    bend = dice.sign() / dice.log(30 if dice.chance(0.25) else 150, 3000) if dice.chance(0.5) else 0.0
    curvature = np.interp(STATIONS, [0, dice(20, 90), 90, 130], [bend * dice(0, 1.2), bend, bend, 0])
    course = Course(curvature, offset, dice.normal(0.045 if dice.chance(0.8) else 0.12))
    lanes = [index * width for index in range(-right, left + 1)]
    return Layout(False, course, lines if dice.chance(0.94) else [], lanes, width, edges, surface, offset)


def plan_track(dice: Dice) -> Layout:
    """A model-car track of tape on a floor or a mat, scaled up to lanes of full size."""
    width = dice(2.8, 4.6)
    right, left = dice.pick(((0, 0), (0, 1), (0, 1), (0, 1), (1, 0), (1, 1)))
    pale = dice.chance(0.1)
    surface = dice.grey(150, 210, 0.1) if pale else dice.grey(25, 120, 0.07)
    stripe, dash = dice.log(0.1, 0.42), dice(0.5, 2.2)
    end = dice(12, 50)
    outer_yellow = dice.chance(0.5)
    lines = []
    for index in range(-right, left + 2):
        outer = index in (-right, left + 1)
        yellow = dice.chance(0.85 if outer == outer_yellow else 0.1)
        colour = _paint(dice, yellow, surface)
        if pale or dice.chance(0.04):
            colour = dice.pick((dice.grey(15, 50), np.array([190.0, 90, 30]), np.array([30.0, 90, 235])))
        dashed = dice.chance(0.08 if outer else 0.55)
        twin = stripe * dice(1.6, 2.2) if dice.chance(0.05) and stripe < 0.25 else 0.0
        offset = (index - 0.5) * width
        gap = dash * dice(0.6, 1.8)
        lines.append(Line(offset, stripe * dice(0.85, 1.15), colour, dice(0.7, 1), dash * dashed, gap, twin, end=end))
    verges = [dice(0.25, 1.0) if dice.chance(0.6) else dice(1.0, 12.0) for _ in range(2)]
    edges = (-(right + 0.5) * width - verges[0], (left + 0.5) * width + verges[1])
    curvature = np.zeros_like(STATIONS)
    begin = dice(-4, 12)
    for _ in range(dice.pick((0, 1, 1, 1, 2))):
        side = dice.sign()
        radius = ((left if side > 0 else right) + 0.5) * width + dice.log(0.5, 25)
        finish = begin + radius * dice.pick((dice(0.4, 1.6), 1.57, 1.57, dice(1.6, 2.6)))
        curvature[(begin < STATIONS) & (finish >= STATIONS)] = side / radius
        begin = finish + dice(0, 12)
    offset = dice.normal(0.6) if dice.chance(0.5) else dice(-0.65, 0.65) * width
    course = Course(curvature, offset, dice.normal(0.15 if dice.chance(0.6) else 0.55))
    lanes = [index * width for index in range(-right, left + 1)]
    return Layout(True, course, lines, lanes, width, edges, surface, offset)


def _paint(dice: Dice, yellow: bool, surface: Array) -> Array:
    if yellow:
        return np.array([dice(10, 120), dice(160, 215), dice(210, 250)])
    return dice.grey(min(float(surface.mean()) * 1.15 + 70, 245), 255, 0.02)
