"""What stands on the ground: other vehicles, and the guard rail."""

import math
from collections.abc import Callable

import cv2
import numpy as np

from lanewarden.signals import Picture
from lanewarden_lab.sim.camera.shapes import Colour, Points, shape_of
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.truth import TrafficTruth, Truth

Outline = tuple[TrafficTruth, Points]
"""A vehicle, and the pixels of its corners."""

_STEEL = (160, 156, 150)
_SUBPIXEL_BITS = 4
_SIGHT, _NEAREST = 220.0, 0.3  # m at full size
_RAIL_POSTS = np.geomspace(3, 150, 16).tolist()  # m ahead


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

    def draw(self) -> list[Outline]:
        """Returns the vehicles, far to near."""
        road, truth = self._road, self._truth
        if not road.spec.two_way and road.spec.markings.offside != "none" and self._scale == 1:
            self._guard_rail()
        in_sight = (other for other in truth.traffic if -other.length < other.s - truth.s < _SIGHT * self._scale)
        return [(other, self._vehicle(other)) for other in sorted(in_sight, key=lambda other: -other.s)]

    def _place(self, s: float, d: float) -> tuple[float, float, float]:
        return self._road.to_vehicle((self._truth.s, self._truth.d, self._truth.heading), s, d)

    def _guard_rail(self) -> None:
        road, places = self._road, [self._truth.s + ahead for ahead in _RAIL_POSTS]
        ground = [self._place(s, road.outward * (road.layout.offside.at(s) + 0.6))[:2] for s in places]
        rail = np.array([(x, y, 0.75) for x, y in ground] + [(x, y, 0.45) for x, y in reversed(ground)])
        blue, green, red = (channel * self._light for channel in _STEEL)
        self._face(self._to_camera(rail), (blue, green, red))

    def _vehicle(self, other: TrafficTruth) -> Points:
        x, y, direction = self._place(other.s, other.d)
        shape = shape_of(other.kind, other.length, other.width, other.id % 12, y > 0, other.speed < 0, self._light)
        cos, sin = math.cos(direction), math.sin(direction)
        points = self._to_camera(shape.corners @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) + (x, y, 0))
        if points[:, 0].min() < _NEAREST * self._scale:
            return np.concatenate([self._face(points[span], colour) for span, colour in shape.faces][1:])
        pixels = self._project(points)
        fixed = _fixed_point(pixels)
        for span, colour in shape.faces:
            cv2.fillPoly(self._picture, [fixed[span]], colour, cv2.LINE_AA, _SUBPIXEL_BITS)
        return pixels[shape.faces[1][0].start :]

    def _face(self, points: Points, colour: Colour) -> Points:
        """Paints the part that is in front of the camera, and returns its pixels."""
        points = _in_front(points, _NEAREST * self._scale)
        if len(points) < 3:
            return np.empty((0, 2))
        pixels = self._project(points)
        cv2.fillPoly(self._picture, [_fixed_point(pixels)], colour, cv2.LINE_AA, _SUBPIXEL_BITS)
        return pixels


def _fixed_point(pixels: Points) -> np.ndarray:
    return np.asarray(pixels.clip(-20_000, 20_000) * 2**_SUBPIXEL_BITS, np.int32)


def _in_front(points: Points, nearest: float) -> Points:
    """The part of a polygon that lies at least `nearest` ahead of the camera."""
    if points[:, 0].min() >= nearest:
        return points
    if points[:, 0].max() < nearest:
        return points[:0]
    kept = []
    for point, following in zip(points, np.roll(points, -1, axis=0), strict=True):
        if point[0] >= nearest:
            kept.append(point)
        if (point[0] >= nearest) != (following[0] >= nearest):
            kept.append(point + (following - point) * (nearest - point[0]) / (following[0] - point[0]))
    return np.array(kept)
