"""The curvature of a road's reference line: lines, arcs, spirals and polynomials."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np
from numpy.polynomial import Polynomial

from lanewarden_lab.sim.roads.opendrive.document import UnusableRoadError, number

_ROUNDING = 4.0  # m to each side of a joint, over which a kink in the heading is spread
_SHARPEST_KINK = math.radians(5)
_SAMPLES = 400


@dataclass(frozen=True)
class _Geometry:
    s: float
    curvature: Callable[[float], float]
    """At a distance from its start."""
    headings: tuple[float, float]


class PlanView:
    def __init__(self, road: Element) -> None:
        elements = [each for each in road.findall("planView/geometry") if number(each, "length") > 0]
        if not elements:
            raise UnusableRoadError("it has no <geometry>")
        self._pieces = sorted(map(_geometry, elements), key=lambda piece: piece.s)
        self._starts = [piece.s for piece in self._pieces]
        self._kinks: list[tuple[float, float]] = []
        for before, after in pairwise(self._pieces):
            kink = math.remainder(after.headings[0] - before.headings[1], math.tau)
            if abs(kink) > _SHARPEST_KINK:
                raise UnusableRoadError(f"it has a corner of {abs(math.degrees(kink)):.0f}° at s = {after.s:.0f} m")
            if abs(kink) > 1e-6:
                self._kinks.append((after.s, kink))

    @property
    def breaks(self) -> list[float]:
        return [*self._starts, *(s + side * _ROUNDING for s, _ in self._kinks for side in (-1, 1))]

    def curvature(self, s: float) -> float:
        piece = self._pieces[max(0, bisect.bisect(self._starts, s) - 1)]
        first, last = (bisect.bisect(self._kinks, (s + side * _ROUNDING, 0.0)) for side in (-1, 1))
        rounding = sum(kink * (_ROUNDING - abs(s - at)) for at, kink in self._kinks[first:last])
        return piece.curvature(s - piece.s) + rounding / _ROUNDING**2


def _geometry(element: Element) -> _Geometry:
    s, length, heading = (number(element, name) for name in ("s", "length", "hdg"))
    shape = next((each for each in element if each.tag not in ("userData", "include", "dataQuality")), None)
    if shape is None or shape.tag not in ("line", "arc", "spiral", "poly3", "paramPoly3"):
        found = "no shape" if shape is None else f"the unknown shape <{shape.tag}>"
        raise UnusableRoadError(f"the geometry at s = {s:.0f} m has {found}")
    if shape.tag == "poly3":
        return _curve(s, length, heading, Polynomial([0, 1]), _polynomial(shape, ""), length, stretch=False)
    if shape.tag == "paramPoly3":
        end = length if shape.get("pRange") == "arcLength" else 1.0
        return _curve(s, length, heading, _polynomial(shape, "U"), _polynomial(shape, "V"), end, stretch=True)
    names = {"arc": ("curvature", "curvature"), "spiral": ("curvStart", "curvEnd")}.get(shape.tag)
    first, last = (number(shape, name) for name in names) if names else (0.0, 0.0)
    turn = (first + last) / 2 * length
    return _Geometry(s, lambda x: first + (last - first) * x / length, (heading, heading + turn))


def _polynomial(shape: Element, axis: str) -> Polynomial:
    return Polynomial([number(shape, name + axis, 0.0) for name in "abcd"])


def _curve(
    s: float, length: float, heading: float, u: Polynomial, v: Polynomial, end: float, stretch: bool
) -> _Geometry:
    """(u, v) for a parameter from 0 to `end`. With `stretch` that is the whole curve; else it is cut at `length`."""
    parameter = np.linspace(0, end, _SAMPLES)
    (du, dv), (ddu, ddv) = ((u.deriv(order)(parameter), v.deriv(order)(parameter)) for order in (1, 2))
    pace = np.maximum(np.hypot(du, dv), 1e-9)
    along = np.append(0.0, np.cumsum((pace[1:] + pace[:-1]) / 2 * np.diff(parameter)))
    scale = along[-1] / length if stretch else 1.0
    along, curvatures = along / scale, scale * (du * ddv - dv * ddu) / pace**3
    headings = heading + np.unwrap(np.arctan2(dv, du))
    ends = (float(headings[0]), float(np.interp(length, along, headings)))
    return _Geometry(s, lambda x: float(np.interp(x, along, curvatures)), ends)
