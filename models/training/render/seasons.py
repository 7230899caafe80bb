"""What the weather leaves on a road. Traffic combs all of it into stripes that run as lines do."""

import numpy as np

from training.render.dice import Dice
from training.render.layout import Layout, Season
from training.render.view import Layer

SNOW = np.array([235.0, 228, 222])
_LEAVES = np.array([45.0, 120, 175])


def draw_season(dice: Dice, layout: Layout, layer: Layer) -> None:
    if layout.season is Season.SNOW:
        _snow(dice, layout, layer)
    elif layout.season is Season.WET:  # water in the ruts mirrors the sky; or the tyres have dried them
        _wheel_tracks(dice, layout, layer, (layout.surface * dice.pick((dice(1.2, 1.8), dice(0.5, 0.8)))).tolist())
    elif layout.season is Season.AUTUMN:
        for side, edge in zip((-1, 1), layout.edges, strict=True):
            s = np.exp(dice.arrays.uniform(0.7, 4.2, 500))
            aside = edge - side * np.abs(dice.arrays.normal(0, dice(0.1, 0.5), len(s)))
            layer.fill(layout.course.patches(s, dice(0.1, 0.4), aside, 0.1), _LEAVES * dice.grey(0.5, 1.3, 0.12))
    elif dice.chance(0.2):  # polish, dust or salt
        _wheel_tracks(dice, layout, layer, (layout.surface * dice(0.7, 1.35)).tolist())


def _wheel_tracks(dice: Dice, layout: Layout, layer: Layer, colour: list[float]) -> None:
    half, opacity = dice(0.1, 0.35), dice(0.4, 1)
    for lane in layout.lanes:
        middle = lane + dice.normal(0.2)
        for wheel in (-0.8, 0.8):
            _ragged_strip(dice, layout, layer, (middle + wheel - half, middle + wheel + half), colour, opacity)


def _snow(dice: Dice, layout: Layout, layer: Layer) -> None:
    """Banks at the sides, and a ridge of slush between the wheels. Where it covers the road, the plan has no lines."""
    snow, (right, left) = (SNOW * dice.grey(0.7, 1.05, 0.03)).tolist(), layout.edges
    clear = (layout.lines[0].offset - 0.25, layout.lines[-1].offset + 0.25) if layout.lines else (right, left)
    _ragged_strip(dice, layout, layer, (right - 1, min(clear[0], right + dice(0, 0.4))), snow, 1.0)
    _ragged_strip(dice, layout, layer, (max(clear[1], left - dice(0, 0.4)), left + 1), snow, 1.0)
    for lane in layout.lanes:
        middle, half = lane + dice.normal(0.2), dice(0.08, 0.5)
        if dice.chance(0.7):
            _ragged_strip(dice, layout, layer, (middle - half, middle + half), snow, dice(0.3, 1))
        if not layout.lines:
            between = lane + layout.lane_width / 2
            _ragged_strip(dice, layout, layer, (between - dice(0.2, 0.8), between + dice(0.2, 0.8)), snow, dice(0.4, 1))


def _ragged_strip(
    dice: Dice, layout: Layout, layer: Layer, sides: tuple[float, float], colour: list[float], opacity: float
) -> None:
    s, rough = np.geomspace(1, 150, 90), dice(0.02, 0.09)
    near, far = (layout.course.at(s, side + dice.arrays.normal(0, rough, len(s))) for side in sides)
    layer.fill(np.concatenate([near, far[::-1]]), colour, opacity)
