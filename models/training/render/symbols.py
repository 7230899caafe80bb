"""Paint that is not a lane line: arrows, lettering, crossings and hatching."""

import string

import cv2
import numpy as np

from training.arrays import Array
from training.render.dice import Dice
from training.render.layout import Layout
from training.render.view import Layer

# Outlines as (share of the length, metres across).
STRAIGHT_ARROW = np.array([(0, -0.08), (0.6, -0.08), (0.6, -0.3), (1, 0), (0.6, 0.3), (0.6, 0.08), (0, 0.08)])
TURN_ARROW = np.array(
    [(0, -0.08), (0.6, -0.08), (0.85, 0.4), (1, 0.4), (0.75, 0.75), (0.45, 0.4), (0.62, 0.4), (0.45, 0.08), (0, 0.08)]
)
DIAMOND = np.array([(0, 0), (0.5, 0.5), (1, 0), (0.5, -0.5), (0, 0), (0.15, 0), (0.5, -0.35), (0.85, 0), (0.5, 0.35)])
YELLOW, GREEN = np.array([50, 190, 235]), np.array([90, 170, 70])
GLYPH_POINTS = 48


def paint_symbols(dice: Dice, layout: Layout, layer: Layer) -> None:
    colour, opacity = dice.grey(190, 255, 0.02), dice(0.5, 1)
    course, half = layout.course, layout.lane_width / 2
    if dice.chance(0.33 if layout.indoor else 0.26):
        _arrows(dice, layout, layer, colour, opacity)
    elif dice.chance(0.3 if layout.indoor else 0.1):
        _lettering(dice, layout, layer, colour if dice.chance(0.7) else YELLOW)
    if layout.junction:
        for s, way in zip(layout.junction, (1, -1), strict=True):
            if dice.chance(0.8):
                _crossing(dice, layout, layer, s + way * dice(0.5, 2) + (way - 1) * 2, colour, opacity)
    elif dice.chance(0.22 if layout.indoor else 0.06 if layout.lines else 0.15):
        _crossing(dice, layout, layer, dice(2, 18), colour, opacity)
    elif dice.chance(0.06):
        starts = dice(2, 15) + np.arange(dice.pick((1, 1, 3, 6))) * dice(0.8, 4)
        layer.fill(course.patches(starts, dice(0.2, 0.5), 0.0, 2 * half - 0.3), colour, opacity)
    right = layout.lanes[0] - half
    if not layout.indoor and right - layout.edges[0] > 1.2 and dice.chance(0.15):
        starts = np.arange(0, 60, dice(2, 6))[:, None] + np.array([0, 0.5, 2.5, 2])
        layer.fill(course.at(starts, np.array([right, right, layout.edges[0], layout.edges[0]])), colour, opacity)


def _arrows(dice: Dice, layout: Layout, layer: Layer, colour: Array, opacity: float) -> None:
    s, length = (dice(1, 12), dice(1.5, 4)) if layout.indoor else (dice(2, 22), dice(3, 7))
    for lane in layout.lanes:
        middle = lane + dice.normal(0.2 * layout.indoor)
        for outline in (dice.pick((STRAIGHT_ARROW, STRAIGHT_ARROW, TURN_ARROW, DIAMOND)) for _ in range(2)):
            if dice.chance(0.6):
                across = outline[:, 1] * dice.sign() * dice(1, 1.9 if layout.indoor else 1.4)
                layer.fill(layout.course.at(s + outline[:, 0] * length, middle + across), colour, opacity)


def _lettering(dice: Dice, layout: Layout, layer: Layer, colour: Array) -> None:
    s, length = (dice(1.5, 10), dice(0.8, 2.5)) if layout.indoor else (dice(3, 18), dice(1.5, 5))
    for lane in layout.lanes:
        word = "".join(dice.pick(string.ascii_uppercase + string.digits) for _ in range(dice.count(1, 5)))
        sheet = np.zeros((70, 50 * len(word) + 20), np.uint8)
        cv2.putText(sheet, word, (6, 58), cv2.FONT_HERSHEY_SIMPLEX, 2, (255,), dice.count(4, 8))
        outlines = cv2.findContours(sheet, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
        points = np.array([each[np.linspace(0, len(each) - 1, GLYPH_POINTS).astype(int), 0] for each in outlines])
        width = min(layout.lane_width * dice(0.5, 0.85), len(word) * dice(0.6, 1.2))
        across = (0.5 - points[..., 0] / points[..., 0].max()) * width
        layer.fill(layout.course.at(s + (1 - points[..., 1] / 70) * length, lane + across), colour, dice(0.6, 1))


def _crossing(dice: Dice, layout: Layout, layer: Layer, s: float, colour: Array, opacity: float) -> None:
    """Its bars run along the road, and a near one is as long in the picture as a dash."""
    course, half = layout.course, layout.lane_width / 2
    right, left = (layout.lanes[0] - half, layout.lanes[-1] + half) if layout.indoor else layout.edges
    paired = not layout.indoor and dice.chance(0.3)
    bar, length = dice(0.12, 0.25) if paired else dice(0.2, 0.55), dice(1.8, 4.5)
    offsets = np.arange(right + 1.5 * bar, left - bar, dice(1, 1.8) if paired else bar * dice(1.8, 2.5))
    offsets = np.append(offsets, offsets + 2 * bar) if paired else offsets
    starts = s + offsets * dice.normal(0.1 * dice.chance(0.4))
    if layout.indoor or dice.chance(0.85):
        layer.fill(course.patches(starts, length, offsets, bar), colour if dice.chance(0.9) else YELLOW, opacity)
    else:  # only its borders are painted
        for border in (starts, starts + length):
            layer.fill(course.patches(border, 0.25, offsets, bar * dice(1, 4)), colour, opacity)
    if dice.chance(0.6):
        layer.fill(course.patches(np.array([s - dice(1, 2.5)]), dice(0.25, 0.6), 0.0, 2 * half), colour, opacity)
    if not layout.indoor and dice.chance(0.12):  # a cycle track crosses beside it
        layer.fill(course.patches(starts - 3, 1.5, offsets, 0.5), dice.pick((GREEN, np.array([70, 70, 170]))), opacity)
