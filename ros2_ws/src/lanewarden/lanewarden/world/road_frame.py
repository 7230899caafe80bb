"""Lays what the sensors see in base_link along the road. Lengths are at full size."""

import math
from collections.abc import Callable

_SPACING = 10.0  # m between two nodes of the road's course
_MOST_NODES = 30  # each way
_MOST_TURN = 2.0  # rad; beyond this the course is no guide


class RoadFrame:
    """The course of the road through base_link, as a chain of arcs that is built as far as it is needed."""

    def __init__(self, heading: float, curvature_at: Callable[[float], float]) -> None:
        """`heading` is the vehicle's, against the road."""
        self._heading, self._cos, self._sin = heading, math.cos(heading), math.sin(heading)
        self._curvature_at = curvature_at
        self._nodes = {0: (0.0, 0.0, 0.0, 1.0, 0.0, curvature_at(0.0))}  # x, y, direction, its cos and sin, curvature

    def place(self, x: float, y: float) -> tuple[float, float, float]:
        """How far along the road a point is, how far to its left, and base_link's heading against the road there."""
        x, y = x * self._cos - y * self._sin, x * self._sin + y * self._cos
        index, (along, aside) = 0, (x, y)
        for _ in range(4):
            nearer = max(-_MOST_NODES, min(_MOST_NODES, index + round(along / _SPACING)))
            if nearer == index:
                break
            index = nearer
            node_x, node_y, _, cos, sin, _ = self._node(index)
            along, aside = (x - node_x) * cos + (y - node_y) * sin, (y - node_y) * cos - (x - node_x) * sin
        _, _, direction, _, _, curvature = self._nodes[index]
        if abs(curvature) > 1e-7:
            turn = math.atan2(curvature * along, 1 - curvature * aside)
            along, aside = turn / curvature, (1 - math.hypot(curvature * along, 1 - curvature * aside)) / curvature
            direction += turn
        return index * _SPACING + along, aside, self._heading - direction

    def _node(self, index: int) -> tuple[float, float, float, float, float, float]:
        if index not in self._nodes:
            way = 1 if index > 0 else -1
            x, y, direction, _, _, before = self._node(index - way)
            curvature = self._curvature_at(index * _SPACING) if abs(direction) < _MOST_TURN else 0.0
            turn = way * _SPACING * (before + curvature) / 2
            chord = way * _SPACING * (1 - turn**2 / 24)
            x, y = x + chord * math.cos(direction + turn / 2), y + chord * math.sin(direction + turn / 2)
            direction += turn
            self._nodes[index] = (x, y, direction, math.cos(direction), math.sin(direction), curvature)
        return self._nodes[index]
