"""Joins a road's cross-sections into the borders and the middles of its lanes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from lanewarden_lab.sim.roads.layout import Border, Paint, Profile
from lanewarden_lab.sim.roads.opendrive.carriageway import CrossSection, Span
from lanewarden_lab.sim.roads.opendrive.sampling import simplified

TOLERANCE = 0.002  # m
_FULL_WIDTH = 0.85  # of a lane's widest; where it is narrower, it tapers
_USUAL_WIDTH = 3.2  # m; a lane that is wider somewhere does not taper everywhere else

Row = Mapping[int, Span]
"""The lanes that a cross-section has, by their number."""


def borders_of(cuts: Sequence[CrossSection], rows: Sequence[Row], origin: float, outward: int) -> dict[int, Border]:
    """Offsets count from `origin`. Of the borders round a lane that has no width, the nearside one has the paint."""
    last = max(number for row in rows for number in row)
    slips = any(cut.slip for cut in cuts)
    found: dict[int, list[tuple[float, float, Paint | None]]] = {}
    for cut, row in zip(cuts, rows, strict=True):
        slowest = row[min(row)]
        if slips:
            beyond = (cut.slip.near, cut.slip.near_paint) if cut.slip else (slowest.near, None)
            found.setdefault(-1, []).append((cut.s, *beyond))
        offset = slowest.near
        found.setdefault(0, []).append((cut.s, offset, slowest.near_paint))
        for number in range(1, last + 1):
            offset, paint = (row[number].far, row[number].far_paint) if number in row else (offset, None)
            found.setdefault(number, []).append((cut.s, offset, paint))
    return {number: _border(found[number], origin, outward) for number in sorted(found)}


def _border(samples: Sequence[tuple[float, float, Paint | None]], origin: float, outward: int) -> Border:
    paints = [(next(run)[0], paint and _across(paint, outward)) for paint, run in groupby(samples, lambda at: at[2])]
    offset = simplified([(s, offset - origin) for s, offset, _ in samples], TOLERANCE)
    return Border(offset, ((-math.inf, paints[0][1]), *paints[1:]))


def _across(paint: Paint, outward: int) -> Paint:
    return replace(paint, stripes=tuple(replace(each, offset=outward * each.offset) for each in paint.stripes))


def centres_of(cuts: Sequence[CrossSection], rows: Sequence[Row], origin: float) -> dict[int, Profile]:
    """Where a lane tapers, or is missing, its middle goes on from where it has its full width."""
    places: dict[int, list[tuple[float, float, float]]] = {0: []}
    for cut, row in zip(cuts, rows, strict=True):
        places[0].append((cut.s, row[min(row)].near - cut.shoulder / 2, cut.shoulder))
        for number, span in row.items():
            places.setdefault(number, []).append((cut.s, (span.near + span.far) / 2, span.width))
    return {number: _centre(samples, origin) for number, samples in places.items()}


def _centre(samples: Sequence[tuple[float, float, float]], origin: float) -> Profile:
    full = _FULL_WIDTH * min(max(width for _, _, width in samples), _USUAL_WIDTH)
    return simplified([(s, middle - origin) for s, middle, width in samples if width >= full], TOLERANCE)
