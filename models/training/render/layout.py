"""The plan of a scene: the course of the road, its lines and its edges."""

import copy
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from training.arrays import Array
from training.render.dice import Dice

BEHIND, AHEAD = -8.0, 250.0
STATIONS = np.concatenate([np.arange(BEHIND, 14, 0.4), np.geomspace(14, AHEAD, 50)])


class Season(Enum):
    DRY = auto()
    WET = auto()
    AUTUMN = auto()
    SNOW = auto()


class Works(Enum):
    NONE = auto()
    YELLOW = auto()  # yellow lines overrule the white ones
    GROUND_OFF = auto()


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
    chequer: Array | None = None  # the other colour of a racing kerb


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

    def turned(self, angle: float) -> "Course":
        """A course that parts from this one at a small angle."""
        other = copy.copy(self)
        other._y = self._y + angle * (self._x - 10)
        return other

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
    kerbs: tuple[float, ...] = ()  # the edges of a model track that have a kerb in place of a line
    town: bool = False
    junction: tuple[float, float] | None = None  # from s to s
    season: Season = Season.DRY
    works: Works = Works.NONE

    def stretches(self) -> list[tuple[float, float]]:
        """From where to where the road has sides."""
        if self.junction is None:
            return [(BEHIND, AHEAD)]
        return [(BEHIND, self.junction[0])] * (self.junction[0] > 0) + [(self.junction[1], AHEAD)]


def plan_outdoors(dice: Dice, narrow_lens: bool) -> Layout:
    """A road in some season, perhaps in town, at a junction or in road works."""
    town = dice.chance(0.22)
    layout = _plan_side_street(dice) if town and dice.chance(0.4) else _plan_road(dice, narrow_lens)
    season = dice.pick((Season.SNOW, Season.AUTUMN, Season.WET, Season.WET)) if dice.chance(0.22) else Season.DRY
    layout = replace(layout, town=town, season=season)
    if season is Season.SNOW and dice.chance(0.4):
        return replace(layout, lines=[])
    if dice.chance(0.25 if town else 0.02):
        begin = dice(-14, 16)
        layout = replace(layout, junction=(begin, max(begin + dice(12, 32), 8)))
        parts = [replace(line, start=start, end=end) for start, end in layout.stretches() for line in layout.lines]
        return replace(layout, lines=parts)
    if len(layout.lines) > 1 and not town and dice.chance(0.06):
        if dice.chance(0.4):
            return replace(layout, works=Works.GROUND_OFF)
        yellow = _paint(dice, True, layout.surface)
        lines = [
            replace(line, colour=yellow, opacity=1, twin=0, dash=line.dash * dice.chance(0.3)) for line in layout.lines
        ]
        return replace(layout, lines=lines, works=Works.YELLOW)
    return layout


def _plan_side_street(dice: Dice) -> Layout:
    """No paint at all."""
    edges, offset = (-dice(1.6, 4.5), dice(1.6, 6.5)), dice.normal(0.3)
    bend = dice.sign() / dice.log(40, 1500) if dice.chance(0.5) else 0.0
    course = Course(np.interp(STATIONS, [0, 30, 60], [bend * dice(0, 1), bend, 0]), offset, dice.normal(0.05))
    return Layout(False, course, [], [0.0], 3.2, edges, dice.grey(55, 170, 0.06), offset)


def _plan_road(dice: Dice, narrow_lens: bool) -> Layout:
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
        lines.append(Line(offset, line_width, colour, opacity, dash * dashed, gap, twin))
    verges = [dice.log(0.2, 1.0) if dice.chance(0.5) else dice(1.0, 4.0) for _ in range(2)]
    edges = (-(right + 0.5) * width - verges[0], (left + 0.5) * width + verges[1])
    offset = dice.normal(0.35) if dice.chance(0.6) else dice(-0.5, 0.5) * width
    if dice.chance(0.15):  # astride a line between two lanes, where it is short and steep in the picture
        offset = (0.5 if left else -0.5) * width + dice.normal(0.6) if left or right else offset
    elif verges[0] > 2.4 and right == 0 and dice.chance(0.4):
        offset = edges[0] + verges[0] * dice(0.4, 1)
    bend = dice.sign() / dice.log(30 if dice.chance(0.25) else 150, 3000) if dice.chance(0.5) else 0.0
    heading = dice.normal(0.045 if dice.chance(0.8) else 0.12)
    if narrow_lens:
        bend, heading, offset = dice.sign() / dice.log(70, 2000), heading / 2, offset * dice(0.3, 1)
    curvature = np.interp(STATIONS, [0, dice(20, 90), 90, 130], [bend * dice(-0.4, 1.2), bend, bend, 0])
    course = Course(curvature, offset, heading)
    lanes = [index * width for index in range(-right, left + 1)]
    return Layout(False, course, lines if dice.chance(0.95) else [], lanes, width, edges, surface, offset)


def plan_track(dice: Dice) -> Layout:
    """A model-car track of tape on a floor or a mat, scaled up to lanes of full size."""
    width = dice(2.8, 4.6) if dice.chance(0.85) else dice(4.6, 8)
    right, left = dice.pick(((0, 0), (0, 1), (0, 1), (0, 1), (1, 0), (1, 1)))
    pale = dice.chance(0.12)
    surface = dice.grey(130, 210, 0.1) if pale else dice.grey(25, dice.pick((110, 160)), 0.07)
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
    kerbs: tuple[float, ...] = ()
    if dice.chance(0.06):
        broad, white = dice(0.25, 0.6), dice.grey(200, 250)
        red = dice.pick((np.array([40.0, 40, 210]), np.array([180.0, 80, 30])))
        for index in (0, -1):
            lines[index] = replace(lines[index], width=broad, colour=white, dash=0.0, twin=0.0, chequer=red)
    elif len(lines) > 2 and dice.chance(0.12):
        edges = kerbs = (lines[0].offset, lines[-1].offset)
        lines = lines[1:-1]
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
    return Layout(True, course, lines, lanes, width, edges, surface, offset, kerbs)


def _paint(dice: Dice, yellow: bool, surface: Array) -> Array:
    if yellow:
        return np.array([dice(10, 120), dice(160, 215), dice(210, 250)])
    return dice.grey(min(float(surface.mean()) * 1.15 + 70, 245), 255, 0.02)
