"""Lane lines in a single picture, with no calibration and no past."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lanewarden.perception import polylines
from lanewarden.perception.acquisition import vanishing_point
from lanewarden.perception.arrays import Array
from lanewarden.perception.paint import read_paint
from lanewarden.perception.segmenter import MAP_SIZE, LaneMaps
from lanewarden.perception.tracing import Trace, trace_ridges
from lanewarden.signals import LineColour, LineKind, Picture

Role = Literal["left", "right", "far_left", "far_right"]

MAX_TRACES = 12
SEED_LEVEL = 0.1
ANCHOR_LEVEL = 0.55  # the usual heat of a clear line
FURTHEST_EGO_LINE = 3.0  # camera heights aside
SURE_LEVEL = 0.15  # that three points of a line must reach
BOLD_LEVEL = 0.55
MIN_MASS = 1.2
WEAK_SHARE = 0.35  # of the heaviest line
NEAR_ROW = 0.6 * MAP_SIZE[1]
NARROWEST_LANE = 0.19 * MAP_SIZE[0]  # at the bottom row
MIN_PAINT_POINTS = 2
UNPAINTED_LEVEL = 0.35  # the heat that a line with no paint in sight needs
USUAL_HEIGHT = 1.4  # m, of a camera; sizes the search for paint
PAINT_WEIGHT = 3.0
DOUBLE_SHARE = 0.35
SOLID_SHARE = 0.7  # of its length that a solid line shows paint, for a model that does not tell


@dataclass(frozen=True, eq=False)
class PictureLine:
    """Pixels along the middle of a line, the nearest first. Of a double line, along the stripe that faces the car."""

    role: Role
    kind: LineKind
    colour: LineColour
    points: Array


@dataclass(frozen=True, eq=False)
class _Marking:
    trace: Trace
    kind: LineKind
    colour: LineColour
    aside: float  # of its foot, from straight ahead; right is positive
    strength: float
    credible: bool  # it shows paint, or the network is sure without


def find_lines(image: Picture, maps: LaneMaps, straight_ahead: float = 0.5) -> list[PictureLine]:
    """Up to two lines on either side. `straight_ahead` is the car's column, as a share of the width."""
    pieces = polylines.join(trace_ridges(maps.line, MAX_TRACES, SEED_LEVEL))
    traces = [polylines.smooth(polylines.trim(piece)) for piece in pieces]
    traces = [trace for trace in traces if trace.mass > MIN_MASS and np.sort(trace.heat)[-3] > SURE_LEVEL]
    if not any(np.median(trace.heat) > ANCHOR_LEVEL for trace in traces):
        return []  # faint lines are believed only beside a clear one; alone they are a junction's clutter
    vanishing = vanishing_point([(trace.points @ (1, 1j), trace.mass) for trace in traces])
    ahead = straight_ahead * MAP_SIZE[0]
    markings = [_read(image, maps, trace, vanishing, ahead) for trace in _without_scraps(traces, vanishing)]
    markings = _distinct([marking for marking in markings if marking.credible])
    markings.sort(key=lambda marking: abs(marking.aside))
    sides: tuple[tuple[int, Role, Role], ...] = ((-1, "left", "far_left"), (1, "right", "far_right"))
    size = image.shape[1], image.shape[0]
    reach = np.inf if vanishing is None else FURTHEST_EGO_LINE * (MAP_SIZE[1] - vanishing.imag) * _squeeze(size)
    lines = []
    for side, *roles in sides:
        outwards = [marking for marking in markings if marking.aside * side > 0]
        ego_line_missing = bool(outwards) and abs(outwards[0].aside) > reach
        for role, marking in zip(roles[ego_line_missing:], outwards, strict=False):
            lines.append(PictureLine(role, marking.kind, marking.colour, marking.trace.pixels(size)))
    return lines


def _squeeze(size: tuple[int, int]) -> float:
    """The columns of the map that are as long as one of its rows, in a picture of this size."""
    return size[1] / MAP_SIZE[1] * MAP_SIZE[0] / size[0]


def _without_scraps(traces: list[Trace], vanishing: complex | None) -> list[Trace]:
    """A line that is light beside the heaviest must be near and bold, or head for the vanishing point."""
    heaviest = max((trace.mass for trace in traces), default=0.0)
    return [
        trace
        for trace in traces
        if trace.mass > WEAK_SHARE * heaviest
        or (trace.points[0, 1] > NEAR_ROW and trace.heat.mean() > BOLD_LEVEL)
        or (vanishing is not None and polylines.points_at(trace, vanishing))
    ]


def _distinct(markings: list[_Marking]) -> list[_Marking]:
    """Of lines too close together to bound a lane, keep the surest."""
    kept: list[_Marking] = []
    for marking in sorted(markings, key=lambda marking: -marking.strength):
        if all(abs(marking.aside - other.aside) > NARROWEST_LANE for other in kept):
            kept.append(marking)
    return kept


def _read(image: Picture, maps: LaneMaps, trace: Trace, vanishing: complex | None, ahead: float) -> _Marking:
    """Draw a trace onto its paint, and read its kind and colour."""
    height, width = image.shape[:2]
    horizon = min(trace.points[:, 1].min() - 3, np.inf if vanishing is None else vanishing.imag)
    metre = (trace.points[:, 1] - horizon) * height / MAP_SIZE[1] / USUAL_HEIGHT  # in pixels, along each row
    paint = read_paint(image, trace.pixels((width, height)) @ (1, 1j), metre + 0j, thorough=True)
    columns, rows = np.clip(np.rint(trace.points), 0, np.array(MAP_SIZE) - 1).astype(int).T
    found = paint.found & (True if maps.paint is None else maps.paint[rows, columns] > 0.5)
    dashed = found.mean() < SOLID_SHARE if maps.dashed is None else maps.dashed[rows, columns].mean() > 0.5
    kind, colour = LineKind.DASHED if dashed else LineKind.SOLID, LineColour.UNKNOWN
    if found.any():
        colour = LineColour.YELLOW if paint.yellow[found].mean() > 0.5 else LineColour.WHITE
        inwards = 0.0
        if np.count_nonzero(found & paint.double) > max(2, DOUBLE_SHARE * np.count_nonzero(found)):
            kind, found = LineKind.DOUBLE, found & paint.double
            inwards = np.sign(ahead - polylines.foot(trace)) * np.median((paint.width - paint.stripe)[found]) / 2
        shift = (found * paint.shift + inwards) * metre * MAP_SIZE[0] / width
        trace = Trace(trace.points + np.outer(shift, (1, 0)), trace.heat)
    credible = bool(found.sum() >= MIN_PAINT_POINTS or np.median(trace.heat) > UNPAINTED_LEVEL)
    line = polylines.fit_to_road(trace, found, vanishing) if vanishing is not None else None
    line = line or polylines.extend(polylines.smooth(trace, found * PAINT_WEIGHT), vanishing)
    return _Marking(line, kind, colour, polylines.foot(line) - ahead, float((trace.heat**2).sum()), credible)
