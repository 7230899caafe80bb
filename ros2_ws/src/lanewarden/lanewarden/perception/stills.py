"""Lane lines in a single picture, with no calibration and no past."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lanewarden.perception.acquisition import vanishing_point
from lanewarden.perception.arrays import Array
from lanewarden.perception.paint import read_paint
from lanewarden.perception.segmenter import MAP_SIZE, LaneMaps
from lanewarden.perception.tracing import Trace, trace_ridges
from lanewarden.signals import LineColour, LineKind, Picture

Role = Literal["left", "right", "far_left", "far_right"]

MAX_TRACES = 12
SEED_LEVEL = 0.25
MIN_MASS = 3.0
JOIN_TOLERANCE = (1.5, 0.06)  # map pixels, and for each pixel of the gap
WEAK_SHARE = 0.2
USUAL_HEIGHT = 1.4  # m, of a camera; sizes the search for paint


@dataclass(frozen=True, eq=False)
class PictureLine:
    """The middle of a line in pixels, the nearest point first."""

    role: Role
    kind: LineKind
    colour: LineColour
    points: Array


def find_lines(image: Picture, maps: LaneMaps, straight_ahead: float = 0.5) -> list[PictureLine]:
    """Up to two lines on either side. `straight_ahead` is the car's column, as a share of the width."""
    size = image.shape[1], image.shape[0]
    traces = [trace for trace in _join(trace_ridges(maps.line, MAX_TRACES, SEED_LEVEL)) if trace.mass > MIN_MASS]
    traces = [trace for trace in traces if trace.mass > WEAK_SHARE * max(other.mass for other in traces)]
    meeting = vanishing_point([(trace.pixels(size) @ (1, 1j), trace.mass) for trace in traces])
    placed = [(_foot(trace) - straight_ahead * MAP_SIZE[0], trace) for trace in traces]
    lines = []
    roles: tuple[tuple[int, Role, Role], ...] = ((-1, "left", "far_left"), (1, "right", "far_right"))
    for side, *names in roles:
        outwards = sorted((pair for pair in placed if pair[0] * side > 0), key=lambda pair: abs(pair[0]))
        for role, (_, trace) in zip(names, outwards, strict=False):
            kind, colour = _looks(image, maps, trace, meeting)
            lines.append(PictureLine(role, kind, colour, _extend(trace).pixels(size)))
    return lines


def _heading(points: Array) -> tuple[complex, complex]:
    """The first point on a straight fit through these, and the direction out through it."""
    path = points @ (1, 1j)
    middle = complex(path.mean())
    way = complex(np.sqrt(((path - middle) ** 2).sum()))
    way /= abs(way) + 1e-12
    along = (complex(path[0] - middle) * way.conjugate()).real
    return middle + way * along, way if along > 0 else -way


def _join(traces: list[Trace]) -> list[Trace]:
    """Join pieces that continue each other across a gap."""
    joined: list[Trace] = []
    for trace in traces:
        for index, other in enumerate(joined):
            lower, upper = (trace, other) if trace.points[0, 1] > other.points[0, 1] else (other, trace)
            top, upwards = _heading(lower.points[::-1][:12])
            bottom, downwards = _heading(upper.points[:12])
            gap = (bottom - top) * (upwards.conjugate() if other is lower else -downwards.conjugate())
            aligned = (upwards * downwards.conjugate()).real < -0.9
            if aligned and gap.real > -2 and abs(gap.imag) < JOIN_TOLERANCE[0] + JOIN_TOLERANCE[1] * gap.real:
                joined[index] = Trace(np.vstack([lower.points, upper.points]), np.append(lower.heat, upper.heat))
                break
        else:
            joined.append(trace)
    return joined


def _near_part(trace: Trace) -> Array:
    return trace.points[: max(8, len(trace.points) // 2)]


def _foot(trace: Trace) -> float:
    """The column at which the line would reach the bottom row."""
    start, way = _heading(_near_part(trace))
    return start.real + way.real * (MAP_SIZE[1] - start.imag) / max(way.imag, 0.02)


def _extend(trace: Trace) -> Trace:
    """Carry the near end on to the rim of the picture, under the bonnet and through the last gap."""
    start, way = _heading(_near_part(trace))
    if way.imag < 0.1:
        return trace
    sideways = (MAP_SIZE[0] - 1 - start.real if way.real > 0 else start.real) / max(abs(way.real), 1e-6)
    length = min((MAP_SIZE[1] - 1 - start.imag) / way.imag, sideways)
    if length < 1:
        return trace
    end = start + way * length
    return Trace(np.vstack([(end.real, end.imag), trace.points]), np.append(0, trace.heat))


def _looks(image: Picture, maps: LaneMaps, trace: Trace, meeting: complex | None) -> tuple[LineKind, LineColour]:
    middles = trace.pixels((image.shape[1], image.shape[0])) @ (1, 1j)
    horizon = min(middles.imag.min() - 0.05 * len(image), np.inf if meeting is None else meeting.imag)
    paint = read_paint(image, middles, (middles.imag - horizon) / USUAL_HEIGHT + 0j)
    columns, rows = np.clip(np.rint(trace.points), 0, np.array(MAP_SIZE) - 1).astype(int).T
    found = paint.found & (True if maps.paint is None else maps.paint[rows, columns] > 0.5)
    dashed = found.mean() < 0.7 if maps.dashed is None else maps.dashed[rows, columns].mean() > 0.5
    kind = LineKind.DASHED if dashed else LineKind.SOLID
    if not found.any():
        return kind, LineColour.UNKNOWN
    colour = LineColour.YELLOW if paint.yellow[found].mean() > 0.5 else LineColour.WHITE
    return LineKind.DOUBLE if paint.double[found].mean() > 0.4 else kind, colour
