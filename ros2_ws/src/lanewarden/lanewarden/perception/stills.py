"""Lane lines in a single picture, with no calibration and no past."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lanewarden.perception.acquisition import vanishing_point
from lanewarden.perception.arrays import Array
from lanewarden.perception.paint import read_paint
from lanewarden.perception.segmenter import MAP_SIZE, LaneMaps
from lanewarden.perception.tracing import STEP, Trace, trace_ridges
from lanewarden.signals import LineColour, LineKind, Picture

Role = Literal["left", "right", "far_left", "far_right"]

MAX_TRACES = 12
SEED_LEVEL = 0.25
MIN_MASS = 2.0
JOIN_TOLERANCE = (1.5, 0.06)  # map pixels, and for each pixel of the gap
WEAK_SHARE = 0.35
SURE_LEVEL = 0.35
BOLD_LEVEL = 0.55
FAINT_SHARE = 0.4
STIFFNESS = 20.0
AIM_TOLERANCE = (2.0, 0.1)
NEAR_ROW = 48
MIN_LANE = 30.0
STRAIGHT = 1.2
SHORT_POINTS = 12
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
    traces = [_smooth(trace) for trace in _join(trace_ridges(maps.line, MAX_TRACES, SEED_LEVEL))]
    traces = [trace for trace in traces if trace.mass > MIN_MASS and np.sort(trace.heat)[-3] > SURE_LEVEL]
    meeting = vanishing_point([(trace.points @ (1, 1j), trace.mass) for trace in traces])
    traces = _distinct([_extend(trace, meeting) for trace in _on_the_road(traces, meeting)])
    placed = [(_foot(trace) - straight_ahead * MAP_SIZE[0], trace) for trace in traces]
    lines = []
    roles: tuple[tuple[int, Role, Role], ...] = ((-1, "left", "far_left"), (1, "right", "far_right"))
    for side, *names in roles:
        outwards = sorted((pair for pair in placed if pair[0] * side > 0), key=lambda pair: abs(pair[0]))
        for role, (_, trace) in zip(names, outwards, strict=False):
            kind, colour = _looks(image, maps, trace, meeting)
            lines.append(PictureLine(role, kind, colour, trace.pixels(size)))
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


def _smooth(trace: Trace) -> Trace:
    """Trust each point as far as the network does, and bridge the doubtful ones stiffly."""
    weight = (trace.heat / trace.heat.max()) ** 4 * trace.heat.max() + 1e-4
    sure = np.flatnonzero(trace.heat > FAINT_SHARE * trace.heat.max())
    kept = slice(sure[0], sure[-1] + 1) if sure[-1] - sure[0] >= 3 else slice(None)
    points, weight = trace.points[kept], weight[kept]
    steps = np.hypot(*np.diff(points, axis=0).T)[:, None] + 0.1
    bending = np.diff(np.diff(np.eye(len(points)), axis=0) / steps, axis=0)
    smooth = np.linalg.solve(np.diag(weight) + STIFFNESS * bending.T @ bending, weight[:, None] * points)
    return Trace(smooth, trace.heat[kept])


def _points_at(trace: Trace, meeting: complex) -> bool:
    start, way = _heading(_near_part(trace))
    towards = (start - meeting) * way.conjugate()
    return towards.real > 0 and abs(towards.imag) < AIM_TOLERANCE[0] + AIM_TOLERANCE[1] * towards.real


def _on_the_road(traces: list[Trace], meeting: complex | None) -> list[Trace]:
    """Drop scraps: a line that is light beside the heaviest must at least head for the vanishing point."""
    heaviest = max((trace.mass for trace in traces), default=0.0)

    def belongs(trace: Trace) -> bool:
        near = trace.points[0, 1] > NEAR_ROW and trace.heat.mean() > BOLD_LEVEL
        aimed = meeting is not None and _points_at(trace, meeting)
        return aimed or near or trace.mass > WEAK_SHARE * heaviest

    return list(filter(belongs, traces))


def _distinct(traces: list[Trace]) -> list[Trace]:
    """Of lines too close together to bound a lane, keep the surest."""
    kept: list[Trace] = []
    for trace in sorted(traces, key=lambda trace: -float((trace.heat**2).sum())):
        if all(abs(_foot(trace) - _foot(other)) > MIN_LANE for other in kept):
            kept.append(trace)
    return kept


def _near_part(trace: Trace) -> Array:
    """The nearer half, or as much of it as is straight."""
    count = max(6, len(trace.points) * 2 // 3)
    while count > 6:
        start, way = _heading(trace.points[:count])
        if np.abs(((trace.points[:count] @ (1, 1j) - start) * way.conjugate()).imag).max() < STRAIGHT:
            break
        count = count * 3 // 4
    return trace.points[:count]


def _foot(trace: Trace) -> float:
    """The column at which the line would reach the bottom row."""
    start, way = _heading(_near_part(trace))
    return start.real + way.real * (MAP_SIZE[1] - start.imag) / max(way.imag, 0.02)


def _extend(trace: Trace, meeting: complex | None) -> Trace:
    """Carry the near end on to the rim of the picture, under the bonnet and through the last gap."""
    near = _near_part(trace)
    if meeting is not None and len(near) < SHORT_POINTS and _points_at(trace, meeting):
        near = np.vstack([near, (meeting.real, meeting.imag)])
    start, way = _heading(near)
    if way.imag < 0.1:
        return trace
    sideways = (MAP_SIZE[0] - 1 - start.real if way.real > 0 else start.real) / max(abs(way.real), 1e-6)
    steps = np.arange(min((MAP_SIZE[1] - 1 - start.imag) / way.imag, sideways), 1, -STEP)
    added = start + way * steps
    points = np.vstack([np.column_stack([added.real, added.imag]), trace.points])
    return Trace(points, np.append(np.zeros(len(steps)), trace.heat))


def _looks(image: Picture, maps: LaneMaps, trace: Trace, meeting: complex | None) -> tuple[LineKind, LineColour]:
    trace = Trace(trace.points[trace.heat > 0], trace.heat[trace.heat > 0])
    middles = trace.pixels((image.shape[1], image.shape[0])) @ (1, 1j)
    top = min(trace.points[:, 1].min() - 3, np.inf if meeting is None else meeting.imag)
    horizon = top * len(image) / MAP_SIZE[1]
    paint = read_paint(image, middles, (middles.imag - horizon) / USUAL_HEIGHT + 0j)
    columns, rows = np.clip(np.rint(trace.points), 0, np.array(MAP_SIZE) - 1).astype(int).T
    found = paint.found & (True if maps.paint is None else maps.paint[rows, columns] > 0.5)
    dashed = found.mean() < 0.7 if maps.dashed is None else maps.dashed[rows, columns].mean() > 0.5
    kind = LineKind.DASHED if dashed else LineKind.SOLID
    if not found.any():
        return kind, LineColour.UNKNOWN
    colour = LineColour.YELLOW if paint.yellow[found].mean() > 0.5 else LineColour.WHITE
    return LineKind.DOUBLE if paint.double[found].mean() > 0.4 else kind, colour
