"""The lanes of an OpenDRIVE road at any `s`, as the file has them."""

import bisect
import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from lanewarden_lab.sim.roads.layout import BARE, Paint
from lanewarden_lab.sim.roads.opendrive.document import Cubics, UnusableRoadError, number
from lanewarden_lab.sim.roads.opendrive.markings import paint_of

_SIDES = {1: "left", -1: "right"}


class Lane:
    """One lane in one lane section. `side` is 1 for the left, -1 for the right, and 0 for the centre line."""

    def __init__(self, element: Element, start: float, side: int, notes: set[str]) -> None:
        self.type = element.get("type", "none")
        self.width = Cubics(element.findall("width"), "sOffset", start)
        self.border = Cubics(element.findall("border"), "sOffset", start)
        marks = {start + number(mark, "sOffset", 0.0): mark for mark in element.findall("roadMark")}
        self._starts = sorted(marks)
        self._paints = [BARE, *(paint_of(marks[s], side or -1, notes) for s in self._starts)]
        self.breaks = [start, *self.width.starts, *self.border.starts, *self._starts]
        if element.get("direction", "standard") != "standard" or self.type == "bidirectional":
            notes.add("lanes that are reversed or for both directions, which are driven as their side says")

    def paint_at(self, s: float) -> Paint:
        """On its outer edge."""
        return self._paints[bisect.bisect(self._starts, s)]


@dataclass(frozen=True)
class Strip:
    """A lane at one `s`. Its edges are in t, which is positive to the left of the reference line."""

    lane: Lane
    inner: float
    outer: float
    inner_paint: Paint
    outer_paint: Paint

    @property
    def width(self) -> float:
        return abs(self.outer - self.inner)


class Sections:
    def __init__(self, road: Element, notes: set[str]) -> None:
        self._offset = Cubics(road.findall("lanes/laneOffset"))
        self._starts: dict[int, list[float]] = {side: [] for side in (1, 0, -1)}
        self._lanes: dict[int, list[list[Lane]]] = {side: [] for side in (1, 0, -1)}
        sections = sorted(road.findall("lanes/laneSection"), key=lambda section: number(section, "s"))
        if not sections:
            raise UnusableRoadError("it has no <laneSection>")
        for section in sections:
            start = number(section, "s")
            for side, name in (*_SIDES.items(), (0, "center")):
                lanes = sorted(section.findall(f"{name}/lane"), key=lambda lane: abs(number(lane, "id")))
                if lanes or section.get("singleSide") != "true":
                    self._starts[side].append(start)
                    self._lanes[side].append([Lane(lane, start, side, notes) for lane in lanes])

    @property
    def breaks(self) -> list[float]:
        """Where something may change suddenly."""
        lanes = (lane for side in self._lanes.values() for section in side for lane in section)
        return [*self._offset.starts, *self._starts[1], *self._starts[-1], *(s for lane in lanes for s in lane.breaks)]

    def strips(self, side: int, s: float) -> list[Strip]:
        """From the centre line outwards."""
        centre, found = self._lanes_at(0, s), []
        inner, paint = self._offset.at(s), centre[0].paint_at(s) if centre else BARE
        for lane in self._lanes_at(side, s):
            by_border = lane.border.starts and not lane.width.starts
            width = side * (lane.border.at(s) - inner) if by_border else lane.width.at(s)
            found.append(Strip(lane, inner, inner + math.copysign(max(width, 0.0), side), paint, lane.paint_at(s)))
            inner, paint = found[-1].outer, found[-1].outer_paint
        return found

    def _lanes_at(self, side: int, s: float) -> list[Lane]:
        return self._lanes[side][max(0, bisect.bisect(self._starts[side], s) - 1)] if self._lanes[side] else []
