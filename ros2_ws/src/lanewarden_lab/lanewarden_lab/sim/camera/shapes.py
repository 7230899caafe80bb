"""What each kind of road user looks like: flat faces in metres, about its middle on the ground, with x ahead."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
Colour = tuple[float, float, float]  # blue, green and red
Corner = tuple[float, float, float]

_PAINTS = ((48, 52, 176), (168, 108, 48), (214, 214, 212), (52, 52, 54), (70, 160, 206), (128, 132, 128))
_GLASS, _TYRE, _SHADOW, _CARDBOARD = (58, 48, 42), (22, 22, 22), (44, 44, 46), (96, 146, 186)
_TAIL_LIGHT, _HEADLAMP = (26, 26, 204), (235, 248, 250)
_HEIGHTS = {"car": 0.8, "lorry": 1.35, "motorcycle": 2.0, "obstacle": 0.9}  # in widths
_TALLEST_OBSTACLE = 2.0  # lengths
_ROUND = np.exp(1j * np.linspace(0, 2 * np.pi, 10, endpoint=False))


@dataclass(frozen=True, eq=False)
class Shape:
    """The first face is its shadow, and the rest are in the order in which to paint them."""

    corners: Points
    faces: tuple[tuple[slice, Colour], ...]


@lru_cache(maxsize=512)
def shape_of(
    kind: str, length: float, width: float, paint: int, on_our_left: bool, oncoming: bool, light: float
) -> Shape:
    sketch = _Sketch(length, width, min(width, _TALLEST_OBSTACLE * length) * _HEIGHTS[kind], light, oncoming)
    sides = (1, -1) if on_our_left else (-1, 1)  # the far one first
    colour = _PAINTS[paint % len(_PAINTS)]
    if kind == "motorcycle":
        sketch.motorcycle(colour, sides)
    elif kind == "obstacle":
        sketch.crate(colour if paint % 2 else _CARDBOARD, sides)
    else:
        sketch.four_wheeler(colour, sides, tall=kind == "lorry")
    return sketch.shape()


class _Sketch:
    """Corners run from -1 to 1 along and across, and from 0 to 1 upwards."""

    def __init__(self, length: float, width: float, height: float, light: float, oncoming: bool) -> None:
        self._length, self._width, self._height, self._light = length, width, height, light
        self._lamp = _HEADLAMP if oncoming else _TAIL_LIGHT
        self._corners: list[Corner] = []
        self._faces: list[tuple[slice, Colour]] = []

    def shape(self) -> Shape:
        return Shape(np.array(self._corners) * (self._length / 2, self._width / 2, self._height), tuple(self._faces))

    def four_wheeler(self, paint: Colour, sides: tuple[int, int], tall: bool) -> None:
        waist = 1.0 if tall else 0.62
        self._shadow(1.04)
        for side in sides:
            self._face(paint, [(-1, side, 0.16), (1, side, 0.16), (1, side, waist - 0.06), (-1, side, waist)], 0.78)
            self._wheels(side, 0.18 * self._width)
            if not tall:
                self._face(
                    _GLASS, [(-0.9, side, waist), (0.45, side, waist), (0.15, 0.8 * side, 1), (-0.7, 0.8 * side, 1)]
                )
        if not tall:
            self._face(paint, [(-1, 1, waist), (-1, -1, waist), (-0.7, -0.8, 1), (-0.7, 0.8, 1)], 0.9)
            self._face(_GLASS, [(-0.97, 0.85, 0.67), (-0.97, -0.85, 0.67), (-0.75, -0.72, 0.94), (-0.75, 0.72, 0.94)])
        self._end(paint, (1, -1), (0.16, waist))
        lamps = 0.25 if tall else 0.48
        for side in (1, -1):
            self._end(_TYRE, (side, 0.72 * side), (0, 0.16))
            self._end(self._lamp, (0.95 * side, 0.6 * side), (lamps, lamps + 0.07), 1 / self._light)

    def motorcycle(self, paint: Colour, sides: tuple[int, int]) -> None:
        near = sides[1]
        self._shadow(0.7)
        self._wheels(0.2 * near, 0.38 * self._width)
        self._end(_TYRE, (1, -1), (0.62, 0.65), along=0.4)  # the handlebar
        self._face(
            paint, [(-1, 0.5 * near, 0.3), (0.7, 0.5 * near, 0.25), (0.5, 0.5 * near, 0.6), (-1, 0.5 * near, 0.5)], 0.78
        )
        self._face(_GLASS, [(-0.2, 0.95, 0.25), (-0.2, -0.95, 0.25), (-0.3, -0.5, 0.55), (-0.3, 0.5, 0.55)])
        self._face(_GLASS, [(-0.3, 0.45, 0.52), (-0.3, -0.45, 0.52), (-0.1, -0.72, 0.85), (-0.1, 0.72, 0.85)], 0.8)
        self._face(paint, [(-0.1, 0.33 * each.real, 0.915 + 0.085 * each.imag) for each in _ROUND.tolist()])
        self._end(_TYRE, (0.22, -0.22), (0, 0.36))
        self._end(paint, (0.5, -0.5), (0.36, 0.54))
        self._end(self._lamp, (0.25, -0.25), (0.44, 0.5), 1 / self._light)

    def crate(self, paint: Colour, sides: tuple[int, int]) -> None:
        self._shadow(1.04)
        self._face(paint, [(-1, 1, 1), (-1, -1, 1), (1, -1, 1), (1, 1, 1)], 1.1)
        for side in sides:
            self._face(paint, [(-1, side, 0), (1, side, 0), (1, side, 1), (-1, side, 1)], 0.78)
        self._end(paint, (1, -1), (0, 1))

    def _shadow(self, across: float) -> None:
        self._face(_SHADOW, [(-1.04, -across, 0), (1, -across, 0), (1, across, 0), (-1.04, across, 0)])

    def _wheels(self, across: float, radius: float) -> None:
        along, up = 2 * radius / self._length, radius / self._height
        for axle in (-0.6, 0.62):
            self._face(_TYRE, [(axle + along * each.real, across, up * (1 + each.imag)) for each in _ROUND.tolist()])

    def _end(
        self,
        colour: Colour,
        across: tuple[float, float],
        up: tuple[float, float],
        shade: float = 1.0,
        along: float = -1.0,
    ) -> None:
        """A rectangle that faces us."""
        (left, right), (low, high) = across, up
        self._face(colour, [(along, left, low), (along, right, low), (along, right, high), (along, left, high)], shade)

    def _face(self, colour: Colour, corners: list[Corner], shade: float = 1.0) -> None:
        blue, green, red = (channel * shade * self._light for channel in colour)
        self._faces.append((slice(len(self._corners), len(self._corners) + len(corners)), (blue, green, red)))
        self._corners += corners
