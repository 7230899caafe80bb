"""Tidies traces in the plane of the picture: joins, smooths and extends them. Lengths are pixels of the map."""

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.segmenter import MAP_SIZE
from lanewarden.perception.tracing import STEP, Trace

JOIN_TOLERANCE = (1.5, 0.06)  # and for each pixel of the gap
JOIN_POINTS = 12
JOIN_ALIGNMENT = 0.9  # a cosine
AIM_TOLERANCE = (2.0, 0.1)  # and for each pixel to the vanishing point
FAINT_SHARE = 0.4  # of a trace's peak; fainter ends are cut off
STIFFNESS = 20.0
STRAIGHT = 1.2
MIN_NEAR_POINTS = 6
SHORT_POINTS = 12  # fewer than these give too poor a direction alone
MIN_ROWS = 3
PAINT_SIGMA, RIDGE_SIGMA = (0.25, 0.01), (0.5, 0.08)  # and for each row below the horizon
ROAD_PRIOR = (1e-4, 1 / 2.5**2, 1 / 8.0**2)  # on a line's slant, its miss of the vanishing point, and its bend
BELOW_SHARE = 0.85  # of a trace, that must lie below the horizon
FIT_ROUNDS = 3
FIT_TOLERANCE, FIT_SHARE = 0.7, 0.85
FIT_WIDENING = (0.04, 0.1)  # for each row below the horizon: on paint, and off it
MIN_DESCENT = 0.1  # a sine; flatter lines are not extended


def heading(points: Array) -> tuple[complex, complex]:
    """The first point on a straight fit through these, and the direction out through it."""
    path = points @ (1, 1j)
    middle = complex(path.mean())
    way = complex(np.sqrt(((path - middle) ** 2).sum()))
    way /= abs(way) + 1e-12
    along = (complex(path[0] - middle) * way.conjugate()).real
    return middle + way * along, way if along > 0 else -way


def join(traces: list[Trace]) -> list[Trace]:
    """Join pieces that continue each other across a gap. The heaviest come first, and lead."""
    joined: list[Trace] = []
    for trace in traces:
        for index, other in enumerate(joined):
            lower, upper = (trace, other) if trace.points[0, 1] > other.points[0, 1] else (other, trace)
            top, upwards = heading(lower.points[::-1][:JOIN_POINTS])
            bottom, downwards = heading(upper.points[:JOIN_POINTS])
            gap = (bottom - top) * (upwards if other is lower else -downwards).conjugate()
            aligned = -(upwards * downwards.conjugate()).real > JOIN_ALIGNMENT
            if aligned and gap.real > -STEP and abs(gap.imag) < JOIN_TOLERANCE[0] + JOIN_TOLERANCE[1] * gap.real:
                joined[index] = Trace(np.vstack([lower.points, upper.points]), np.append(lower.heat, upper.heat))
                break
        else:
            joined.append(trace)
    return joined


def trim(trace: Trace) -> Trace:
    sure = np.flatnonzero(trace.heat > FAINT_SHARE * trace.heat.max())
    kept = slice(sure[0], sure[-1] + 1) if sure[-1] - sure[0] >= 3 else slice(None)
    return Trace(trace.points[kept], trace.heat[kept])


def smooth(trace: Trace, certain: Array | float = 0.0) -> Trace:
    """Trust each point as far as the network does, plus `certain`, and bridge the doubtful ones stiffly."""
    weight = (trace.heat / trace.heat.max()) ** 4 * trace.heat.max() + certain + 1e-4
    steps = np.hypot(*np.diff(trace.points, axis=0).T)[:, None] + 0.1
    bending = np.diff(np.diff(np.eye(len(weight)), axis=0) / steps, axis=0)
    points = np.linalg.solve(np.diag(weight) + STIFFNESS * bending.T @ bending, weight[:, None] * trace.points)
    return Trace(points, trace.heat)


def fit_to_road(trace: Trace, painted: Array, vanishing: complex) -> Trace | None:
    """The trace as a gentle bend on flat ground would look, down to the rim of the picture; None if it is no such line.

    Through a gap the network only estimates, and worst near the car, so the paint and the vanishing point count more.
    """
    below = trace.points[:, 1] - vanishing.imag >= 1  # a line's far end may run into the horizon
    if below.mean() < BELOW_SHARE:
        return None
    trace, painted = Trace(trace.points[below], trace.heat[below]), painted[below]
    columns, depth = trace.points[:, 0] - vanishing.real, trace.points[:, 1] - vanishing.imag
    if np.ptp(depth) < MIN_ROWS:
        return None
    slant = np.hypot(1, np.median(columns / depth))
    sigma = slant * np.where(painted, PAINT_SIGMA[0] + PAINT_SIGMA[1] * depth, RIDGE_SIGMA[0] + RIDGE_SIGMA[1] * depth)
    design, miss = np.column_stack([depth, np.ones_like(depth), 1 / depth]), np.zeros_like(depth)
    for _ in range(FIT_ROUNDS):
        weighted = design.T * trace.heat / (sigma**2 + miss**2)
        terms = np.linalg.solve(weighted @ design + np.diag(ROAD_PRIOR), weighted @ columns)
        miss = columns - design @ terms
    tolerance = slant * (FIT_TOLERANCE + np.where(painted, *FIT_WIDENING) * depth)
    if np.mean(np.abs(miss) < tolerance) < FIT_SHARE:
        return None
    depth = np.linspace(MAP_SIZE[1] - 1 - vanishing.imag, depth.min(), MAP_SIZE[1] // 2)
    points = np.column_stack([terms[0] * depth + terms[1] + terms[2] / depth + vanishing.real, depth + vanishing.imag])
    points = points[(points[:, 0] >= 0) & (points[:, 0] <= MAP_SIZE[0] - 1)]
    return Trace(points, np.full(len(points), trace.heat.mean())) if len(points) >= MIN_NEAR_POINTS else None


def near_part(trace: Trace) -> Array:
    """The nearer two thirds, or as much of them as is straight."""
    count = max(MIN_NEAR_POINTS, len(trace.points) * 2 // 3)
    while count > MIN_NEAR_POINTS:
        start, way = heading(trace.points[:count])
        if np.abs(((trace.points[:count] @ (1, 1j) - start) * way.conjugate()).imag).max() < STRAIGHT:
            break
        count = count * 3 // 4
    return trace.points[:count]


def points_at(trace: Trace, target: complex) -> bool:
    start, way = heading(near_part(trace))
    away = (start - target) * way.conjugate()
    return away.real > 0 and abs(away.imag) < AIM_TOLERANCE[0] + AIM_TOLERANCE[1] * away.real


def foot(trace: Trace) -> float:
    """The column at which the line would reach the bottom row."""
    start, way = heading(near_part(trace))
    return start.real + way.real * (MAP_SIZE[1] - start.imag) / max(way.imag, 0.02)


def extend(trace: Trace, vanishing: complex | None) -> Trace:
    """Carry the near end on to the rim of the picture, under the bonnet and through the last gap."""
    near = near_part(trace)
    if vanishing is not None and len(near) < SHORT_POINTS and points_at(trace, vanishing):
        near = np.vstack([near, (vanishing.real, vanishing.imag)])
    start, way = heading(near)
    if way.imag < MIN_DESCENT:
        return trace
    sideways = (MAP_SIZE[0] - 1 - start.real if way.real > 0 else start.real) / max(abs(way.real), 1e-6)
    added = start + way * np.arange(min((MAP_SIZE[1] - 1 - start.imag) / way.imag, sideways), 1, -STEP)
    points = np.vstack([np.column_stack([added.real, added.imag]), trace.points])
    return Trace(points, np.append(np.zeros(len(added)), trace.heat))
