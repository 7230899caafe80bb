"""What lines a street in town: gutters, pavements, house fronts and their shadows."""

import numpy as np

from training.arrays import Array
from training.render.dice import Dice
from training.render.layout import BEHIND, Layout
from training.render.view import Layer

LAST_HOUSE = 120.0  # m
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def pave_sides(dice: Dice, layout: Layout, layer: Layer) -> None:
    """Gutters and pavements, which are often paler than the road and as straight as a line."""
    course = layout.course
    for side, edge in zip((-1, 1), layout.edges, strict=True):
        for span in layout.stretches():
            pavement = dice.pick((layout.surface * dice(0.8, 1.3), dice.grey(90, 210, 0.07)))
            layer.fill(course.band((edge, edge + side * 8), span=span), pavement)
            if dice.chance(0.6):
                gutter = layout.surface * dice(0.6, 1.5)
                layer.fill(course.band((edge - side * dice(0.2, 0.6), edge), span=span), gutter)
            if dice.chance(0.4):
                out = side * dice(0.4, 1.5)
                layer.fill(course.band((edge + out, edge + out * dice(1.2, 2)), span=span), pavement * dice(0.6, 1.3))


def draw_houses(dice: Dice, layout: Layout, layer: Layer, side: int) -> None:
    course, edge = layout.course, layout.edges[side > 0]
    kerb, shade = dice(0.02, 0.16), dice.grey(90, 220, 0.05)
    for start, end in layout.stretches()[::-1]:
        span = (max(start, -2.0), end)
        cuts = np.append(np.arange(span[0], min(end, LAST_HOUSE), dice(7, 22)), min(end, LAST_HOUSE)).tolist()
        out = edge + side * dice(1, 5)
        for near, far in zip(cuts[-2::-1], cuts[:0:-1], strict=True):
            _house(dice, layout, layer, out + side * dice(0, 0.7), (near, far))
        layer.fill(course.band((edge, edge), (0, kerb), span), shade * dice(0.4, 1))
        layer.fill(course.band((edge, edge + side * dice(0.1, 0.3)), (kerb, kerb), span), shade)


def _house(dice: Dice, layout: Layout, layer: Layer, out: float, span: tuple[float, float]) -> None:
    course, height = layout.course, dice(5, 25)
    brick = np.array([70, 90, 140]) * dice.grey(0.4, 1.3)
    colour = dice.pick((dice.grey(170, 255, 0.06), dice.grey(25, 130, 0.1), brick))
    layer.fill(
        course.at(np.full(4, span[0]), out + np.sign(out) * 30 * _CORNERS[:, 0], _CORNERS[:, 1] * height), colour
    )
    layer.fill(course.band((out, out), (0, height), span), colour * dice(0.5, 1.1))
    layer.fill(course.band((out, out), (0, dice(0.15, 1.1)), span), colour * dice(0.3, 1.4))
    starts, sills = np.meshgrid(np.arange(span[0] + 0.7, span[1] - 1.5, dice(2, 4)), np.arange(dice(0.6, 1.4), 9, 3))
    along, up = starts.reshape(-1, 1) + _CORNERS[:, 0] * dice(0.8, 1.8), sills.reshape(-1, 1) + _CORNERS[:, 1] * 1.6
    layer.fill(course.at(along, out, up), dice.pick((dice.grey(10, 70), dice.grey(10, 70), dice.grey(150, 250))))


def house_shadows(dice: Dice, layout: Layout, layer: Layer) -> None:
    """With the sun along the street, what it still reaches is a bright strip that runs like a line."""
    middle, lit = dice(*layout.edges), dice.log(0.1, 3)
    for side in (-1, 1) if dice.chance(0.5) else (dice.sign(),):
        s = np.repeat(BEHIND + np.cumsum(np.append(0, dice.arrays.uniform(3, 20, 12))), 2)[1:-1]
        inner = middle + side * lit / 2 + np.repeat(dice.arrays.normal(0, dice.log(0.05, 1), 12), 2)
        outline: Array = layout.course.at(s, inner + dice.normal(0.015) * s)
        layer.fill(np.concatenate([outline, layout.course.at(s[::-1], side * 25.0)]), (0, 0, 0))
