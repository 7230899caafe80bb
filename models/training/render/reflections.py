"""Lamps mirrored in a wet road or a polished floor."""

import cv2
import numpy as np

from training.arrays import HEIGHT, WIDTH, Array
from training.render.dice import Dice
from training.render.textures import Textures
from training.render.view import Layer, View, spread

_RED = np.array([40.0, 50, 255])
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def on_wet_road(dice: Dice, textures: Textures, horizon: float, tail_lamps: list[Array]) -> Array:
    """The light to add. A streak runs straight down the picture, as a line does that the car is astride."""
    streaks = np.zeros((HEIGHT, WIDTH, 3), np.float32)
    spots = [(point, dice.pick((_RED, _RED, np.array([60.0, 160, 255])))) for point in tail_lamps]
    for _ in range(dice.count(0, 6)):
        white = dice.pick((np.array([90.0, 190, 255]), dice.grey(200, 255), dice.grey(200, 255)))
        spots.append((np.array([WIDTH / 2 + dice.normal(50), horizon]), white))
    for (column, row), colour in spots:
        top, bottom = max(row, horizon) + dice(3, 12), max(row, horizon) + dice(25, 130)
        ends = (int(column), int(top)), (int(column + dice.normal(2)), int(bottom))
        cv2.line(streaks, *ends, (colour * dice(0.25, 1)).tolist(), dice.count(1, 6))
    ripple = np.clip(1 + textures.cloud(dice, 60, 200) * dice(0.1, 0.6), 0, 2)
    return np.asarray(cv2.GaussianBlur(streaks, (0, 0), dice(0.7, 3), sigmaY=dice(2, 5)) * spread(ripple))


def on_polished_floor(dice: Dice, view: View) -> Array:
    """The light to add: rows of ceiling lamps, which lie as far below the floor as they hang above it."""
    layer, turn = Layer(view, 1), np.exp(1j * (dice.normal(0.2) if dice.chance(0.6) else dice(0, np.pi)))
    depth, tube = dice(8, 25), dice.chance(0.6)
    size = (dice(6, 14), dice(0.3, 1.3)) if tube else (dice(2, 5), dice(2, 5))
    along, across = np.meshgrid(np.arange(-60, 120, size[0] * dice(1.1, 3)), np.arange(-60, 60, dice(12, 35)))
    middles = (along + 1j * (across + dice(0, 12))).reshape(-1, 1)
    lamps = (middles + _CORNERS[:, 0] * size[0] + 1j * _CORNERS[:, 1] * size[1]) * turn
    lamps = lamps[(lamps.real.min(axis=1) > 3) & (dice.arrays.random(len(lamps)) < dice(0.4, 1))]
    layer.fill(np.stack([lamps.real, lamps.imag, np.full(lamps.shape, -depth)], axis=-1), dice.grey(200, 255, 0.05))
    gloss = dice.log(0.6, 4)
    light = cv2.GaussianBlur(layer.flatten()[0], (0, 0), gloss, sigmaY=gloss * dice(1, 3))
    return np.asarray(light * dice(0.25, 0.8))
