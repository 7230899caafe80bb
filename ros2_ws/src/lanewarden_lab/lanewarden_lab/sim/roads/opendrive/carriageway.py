"""Sorts an OpenDRIVE road's lanes into those of our simulator: running lanes, oncoming ones, a slip lane and shoulders.

OpenDRIVE numbers its lanes anew in each section. Here a lane keeps one slot along the whole road, and has no width
where it does not exist. Offsets count from the reference line towards the faster lanes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from lanewarden_lab.sim.roads.layout import BARE, Paint
from lanewarden_lab.sim.roads.opendrive.document import UnusableRoadError
from lanewarden_lab.sim.roads.opendrive.sections import Lane, Sections, Strip

RUNNING = ("driving", "bidirectional", "HOV", "hov", "bus", "taxi", "shared")
SLIP = ("entry", "exit", "onRamp", "offRamp", "connectingRamp", "slipLane", "mwyEntry", "mwyExit")
SHOULDER = ("stop", "shoulder", "parking")
PAVED = (*RUNNING, *SLIP, *SHOULDER, "biking", "restricted", "roadWorks")
BORDER_STRIP = 0.75  # m of a `border` lane that are paved; files often use that type for the whole verge
WIDEST_DIVIDER = 1.0  # m between the two directions; a wider one makes a carriageway of each
_SAME_LANE = 1.0  # m of overlap across a section's end


@dataclass(frozen=True)
class Span:
    """A lane between two offsets, with the paint on each."""

    lane: Lane
    near: float
    far: float
    near_paint: Paint
    far_paint: Paint

    @property
    def width(self) -> float:
        return self.far - self.near


@dataclass(frozen=True)
class CrossSection:
    """All lists run from the nearside to the offside."""

    s: float
    running: list[Span]
    oncoming: list[Span]
    slip: Span | None
    shoulder: float
    median_shoulder: float
    paving: tuple[float, float]


def cross_section(sections: Sections, s: float, outward: int) -> CrossSection:
    """`outward` is 1 where traffic keeps right."""
    ours = [_span(strip, outward, flip=True) for strip in reversed(sections.strips(-outward, s))]
    spans = ours + [_span(strip, outward, flip=False) for strip in sections.strips(outward, s)]
    driven = [index for index, span in enumerate(ours) if span.lane.type in RUNNING]
    driven = driven or [index for index, span in enumerate(ours) if span.lane.type in SLIP]  # a ramp
    if not driven:
        side = "right" if outward > 0 else "left"
        raise UnusableRoadError(f"it has no driving lane on its {side} at s = {s:.0f} m, where traffic along s drives")
    first = driven[-1]
    while first > driven[0] and (first - 1 in driven or spans[first - 1].width < 0.01):
        first -= 1  # lanes beyond an island are another carriageway
    running = [spans[index] for index in driven if index >= first]
    nearside, offside = spans[:first][::-1], spans[driven[-1] + 1 :]
    oncoming = [span for span in spans[len(ours) :] if span.lane.type in RUNNING]
    if oncoming and oncoming[0].near - running[-1].far > WIDEST_DIVIDER:
        oncoming = []
    if oncoming:
        offside = spans[spans.index(oncoming[-1]) + 1 :]
    slip = nearside[0] if nearside and nearside[0].lane.type in SLIP and nearside[0].width > 0.01 else None
    last = (oncoming or running)[-1]
    paving = (
        running[0].near - _paved(nearside, running[0].near_paint),
        last.far + _paved(offside, last.far_paint),
    )
    median = 0.0 if oncoming else _shoulder(offside)
    return CrossSection(s, running, oncoming, slip, 0.0 if slip else _shoulder(nearside), median, paving)


def _span(strip: Strip, outward: int, flip: bool) -> Span:
    edges, paints = (strip.inner, strip.outer), (strip.inner_paint, strip.outer_paint)
    (near, far), (near_paint, far_paint) = (edges[::-1], paints[::-1]) if flip else (edges, paints)
    return Span(strip.lane, outward * near, outward * far, near_paint, far_paint)


def _beside(spans: Iterable[Span], types: Sequence[str]) -> list[Span]:
    """The unbroken run of such lanes next to the running lanes. A narrow border may lie between them."""
    return list(takewhile(lambda span: span.lane.type in types or _is_seam(span), spans))


def _is_seam(span: Span) -> bool:
    return span.width <= (BORDER_STRIP if span.lane.type == "border" else 0.01)


def _shoulder(spans: Sequence[Span]) -> float:
    beside = _beside(spans, SHOULDER)
    while beside and beside[-1].lane.type not in SHOULDER:
        beside.pop()
    return sum(span.width for span in beside)


def _paved(spans: Sequence[Span], line: Paint = BARE) -> float:
    """How far the paving goes on over these lanes. It reaches at least under the line."""
    paved = _beside(spans, PAVED)
    bordered = [span.lane.type == "border" for span in spans[max(0, len(paved) - 1) : len(paved) + 1]]
    strip = BORDER_STRIP if len(spans) > len(paved) and bordered[-1] and not (paved and bordered[0]) else 0.0
    return max(sum(span.width for span in paved) + strip, line.width / 2)


def assign_slots(rows: Sequence[Sequence[Span]]) -> list[dict[int, Span]]:
    """For each cross-section's lanes, the slot of each, counted from 0. A lane that begins takes a free slot."""
    order: list[object] = []
    held: dict[Lane, object] = {}
    for before, row in zip([[], *rows], rows, strict=False):
        slots = [held.get(span.lane) for span in row]
        for index, span in enumerate(row):
            same = (held[old.lane] for old in before if min(old.far, span.far) - max(old.near, span.near) > _SAME_LANE)
            slots[index] = slots[index] or next((slot for slot in same if slot not in slots), None)
        _fill(slots, order)
        held |= {span.lane: slot for span, slot in zip(row, slots, strict=True)}
    return [{order.index(held[span.lane]): span for span in row} for row in rows]


def _fill(slots: list[object | None], order: list[object]) -> None:
    """Gives each lane without a slot the free one next to its neighbour's, or a new one there."""
    first = next((index for index, slot in enumerate(slots) if slot), 0)
    for index in (*range(first, len(slots)), *range(first - 1, -1, -1)):
        if slots[index] is None:
            neighbour = slots[index + 1] if index < first else slots[index - 1] if index else None
            place = 0 if neighbour is None else order.index(neighbour) + (-1 if index < first else 1)
            if not 0 <= place < len(order) or order[place] in slots:
                place += index < first
                order.insert(place, object())
            slots[index] = order[place]
