"""What stands on the ground: other vehicles, and the guard rail."""

from collections.abc import Callable

import cv2
import numpy as np
from numpy.typing import NDArray

from lanewarden.signals import Picture
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.truth import TrafficTruth, Truth

Points = NDArray[np.float64]
Colour = tuple[float, float, float]

_PAINTS = ((48, 52, 176), (168, 108, 48), (214, 214, 212), (52, 52, 54), (70, 160, 206), (128, 132, 128))
_GLASS, _TYRE, _SHADOW, _TAIL_LIGHT, _STEEL = (58, 48, 42), (22, 22, 22), (44, 44, 46), (30, 30, 240), (160, 156, 150)
_SUBPIXEL_BITS = 4
_SIGHT = 220.0  # m at full size


class Scenery:
    """Draws flat faces, far to near. `to_camera` and `project` take points in base_link to pixels."""

    def __init__(
        self,
        picture: Picture,
        road: Road,
        truth: Truth,
        to_camera: Callable[[Points], Points],
        project: Callable[[Points], Points],
    ) -> None:
        self._picture, self._road, self._truth = picture, road, truth
        self._to_camera, self._project = to_camera, project
        self._scale = road.scale
        self._light = 0.3 if road.spec.light == "night" else 1.0

    def draw(self) -> None:
        road, truth = self._road, self._truth
        if not road.spec.two_way and road.spec.markings.offside != "none" and self._scale == 1:
            self._guard_rail()
        for other in sorted(truth.traffic, key=lambda other: -other.s):
            if -other.length < other.s - truth.s < _SIGHT * self._scale:
                self._vehicle(other)

    def _place(self, s: float, d: float) -> tuple[float, float, float]:
        return self._road.to_vehicle((self._truth.s, self._truth.d, self._truth.heading), s, d)

    def _guard_rail(self) -> None:
        road, places = self._road, self._truth.s + np.geomspace(3, 150, 16)
        ground = [self._place(s, road.outward * (road.layout.offside.at(s) + 0.6))[:2] for s in places]
        self._face(np.array([(x, y, 0.75) for x, y in ground] + [(x, y, 0.45) for x, y in reversed(ground)]), _STEEL)

    def _vehicle(self, other: TrafficTruth) -> None:
        x, y, direction = self._place(other.s, other.d)
        tall = other.length > 3.5 * other.width
        height = other.width * (1.35 if tall else 0.8)
        cos, sin = np.cos(direction), np.sin(direction)
        axes = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) * [[other.length / 2], [other.width / 2], [height]]

        def face(colour: Colour, *corners: tuple[float, float, float], shade: float = 1.0) -> None:
            self._face(np.array(corners) @ axes + (x, y, 0), colour, shade)

        def rear(colour: Colour, left: float, right: float, low: float, high: float, shade: float = 1.0) -> None:
            face(colour, (-1, left, low), (-1, right, low), (-1, right, high), (-1, left, high), shade=shade)

        paint, waist = _PAINTS[other.id % len(_PAINTS)], 1.0 if tall else 0.62
        face(_SHADOW, (-1.04, -1.04, 0), (1, -1.04, 0), (1, 1.04, 0), (-1.04, 1.04, 0))
        for side in (1, -1) if y > 0 else (-1, 1):  # the far side first
            face(paint, (-1, side, 0.16), (1, side, 0.16), (1, side, waist - 0.06), (-1, side, waist), shade=0.78)
            for axle in (-0.6, 0.62):
                turn = np.linspace(0, 2 * np.pi, 10, endpoint=False)
                radius = 0.18 * other.width
                rim = zip(
                    axle + 2 * radius / other.length * np.cos(turn), radius / height * (1 + np.sin(turn)), strict=True
                )
                face(_TYRE, *((along, side, up) for along, up in rim))
            if not tall:
                face(_GLASS, (-0.9, side, waist), (0.45, side, waist), (0.15, 0.8 * side, 1), (-0.7, 0.8 * side, 1))
        if not tall:
            face(paint, (-1, 1, waist), (-1, -1, waist), (-0.7, -0.8, 1), (-0.7, 0.8, 1), shade=0.9)
            face(_GLASS, (-0.97, 0.85, 0.67), (-0.97, -0.85, 0.67), (-0.75, -0.72, 0.94), (-0.75, 0.72, 0.94))
        rear(paint, 1, -1, 0.16, waist)
        lamps = 0.25 if tall else 0.48
        for side in (1, -1):
            rear(_TYRE, side, 0.72 * side, 0, 0.16)
            rear(_TAIL_LIGHT, 0.95 * side, 0.6 * side, lamps, lamps + 0.07, 0.85 / self._light)

    def _face(self, corners: Points, colour: Colour, shade: float = 1.0) -> None:
        points = _in_front(self._to_camera(corners), 0.3 * self._scale)
        if len(points) >= 3:
            pixels = np.clip(self._project(points), -20_000, 20_000) * 2**_SUBPIXEL_BITS
            lit = tuple(channel * shade * self._light for channel in colour)
            cv2.fillPoly(self._picture, [pixels.astype(np.int32)], lit, cv2.LINE_AA, _SUBPIXEL_BITS)


def _in_front(points: Points, nearest: float) -> Points:
    """The part of a polygon that lies at least `nearest` ahead of the camera."""
    if points[:, 0].min() >= nearest:
        return points
    kept = []
    for point, following in zip(points, np.roll(points, -1, axis=0), strict=True):
        if point[0] >= nearest:
            kept.append(point)
        if (point[0] >= nearest) != (following[0] >= nearest):
            kept.append(point + (following - point) * (nearest - point[0]) / (following[0] - point[0]))
    return np.array(kept)
