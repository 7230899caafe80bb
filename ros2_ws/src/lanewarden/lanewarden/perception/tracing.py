"""Follows the ridges of a map, whichever way they run, and returns them as polylines."""

import math
from dataclasses import dataclass
from itertools import chain

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.segmenter import MAP_SIZE

SEED_LEVEL = 0.3
FOLLOW_LEVEL = 0.1
STEP = 2  # map pixels, as are the other lengths here
MAX_GAP = 8
MAX_CLIMB = 2
MAX_STEPS = 150
TURN_GAIN = 0.4
MIN_POINTS = 4
MAX_SEEDS = 16
APEX_DROP = 4
MARGIN = 6
CLAIM_THICKNESS = 3
_PROBES = np.exp(1j * np.linspace(0, np.pi, 12, endpoint=False))
_DIRECTIONS = list(zip(_PROBES.real.tolist(), _PROBES.imag.tolist(), strict=True))
_ONES = np.ones(6, np.float32)
_PROBE_STEPS = _PROBES[:, None] * np.array([-5, -3.5, -2, 2, 3.5, 5])
_PROBE_COLUMNS, _PROBE_ROWS = np.round(_PROBE_STEPS.real).astype(int), np.round(_PROBE_STEPS.imag).astype(int)

_Point = tuple[float, float, float]  # column, row, height of the ridge


@dataclass(frozen=True, eq=False)
class Trace:
    """A ridge in map pixels, its lower end first."""

    points: Array
    heat: Array

    @property
    def mass(self) -> float:
        return float(sum(self.heat.tolist()))

    def pixels(self, size: tuple[int, int]) -> Array:
        """The points in a picture of this width and height."""
        return np.asarray((self.points + 0.5) * (size[0] / MAP_SIZE[0], size[1] / MAP_SIZE[1]) - 0.5)


def trace_ridges(heat: Array, limit: int, seed_level: float = SEED_LEVEL, step: int = STEP) -> list[Trace]:
    """Up to `limit` ridges, followed from the highest peaks and returned heaviest first."""
    padded = cv2.copyMakeBorder(
        heat.astype(np.float32, copy=False), MARGIN, MARGIN, MARGIN, MARGIN, cv2.BORDER_CONSTANT
    )
    peaks = np.flatnonzero((padded >= cv2.dilate(padded, np.ones((5, 5), np.uint8))) & (padded > seed_level))
    claimed = np.zeros(padded.shape, np.uint8)
    walker = _Walker(padded, claimed, step)
    flat, taken, columns = padded.ravel(), claimed.ravel().data, padded.shape[1]
    probes = _PROBE_ROWS * columns + _PROBE_COLUMNS
    traces: list[Trace] = []
    seeds = 0
    for peak in peaks[np.argsort(-flat[peaks], kind="stable")].tolist():
        if taken[peak]:
            continue
        row, column = divmod(peak, columns)
        dx, dy = _DIRECTIONS[(flat.take(peak + probes) @ _ONES).argmax()]
        one_way, other_way = walker.walk(column, row, dx, dy), walker.walk(column, row, -dx, -dy)
        seed = [] if one_way and other_way else [(column, row, float(flat[peak]))]  # unlike the rest, a whole pixel
        points = [*one_way[::-1], *seed, *other_way]
        path = np.fromiter(chain.from_iterable(points), float).reshape(-1, 3)
        cv2.polylines(claimed, [(path[:, :2] + 0.5).astype(np.int32)], False, (1,), CLAIM_THICKNESS)
        legs = _legs(path, [point[1] for point in points])
        traces += [Trace(leg[:, :2] - MARGIN, leg[:, 2]) for leg in legs if len(leg) >= MIN_POINTS]
        seeds += 1
        if seeds == MAX_SEEDS or len(traces) >= limit:
            break
    return sorted(traces, key=lambda trace: -trace.mass)[:limit]


def _legs(path: Array, rows: list[float]) -> list[Array]:
    """The path from its lower end, or in two if it climbs one line and comes down the one that meets it."""
    top = rows.index(min(rows))
    if min(rows[0], rows[-1]) - rows[top] > APEX_DROP:
        return [path[:top], path[:top:-1]]
    return [path if rows[0] >= rows[-1] else path[::-1]]


class _Walker:
    """Steps along rows where a ridge is steep and along columns where it is flat. Plain floats, for speed."""

    def __init__(self, heat: Array, claimed: Array, step: int) -> None:
        self._step = step
        self._rows, self._columns = heat.shape
        self._heat = heat.ravel().data
        self._claimed = claimed.ravel().data

    def walk(self, x: float, y: float, dx: float, dy: float) -> list[_Point]:
        heat, claimed, columns, step = self._heat, self._claimed, self._columns, self._step
        right, bottom = columns - MARGIN, self._rows - MARGIN
        path: list[_Point] = []
        last_x, last_y, gap = x, y, 0
        for _ in range(MAX_STEPS):
            steep = dy * dy > dx * dx
            stride = step / abs(dy if steep else dx)
            x, y = x + dx * stride, y + dy * stride
            column, row = int(x + 0.5), int(y + 0.5)
            at = row * columns + column
            if not (MARGIN <= column < right and MARGIN <= row < bottom) or claimed[at]:
                break
            across = 1 if steep else columns
            before, top, after, climbed = heat[at - across], heat[at], heat[at + across], 0
            while after > top and climbed < MAX_CLIMB:
                climbed += 1
                before, top, after = top, after, heat[at + (climbed + 1) * across]
            while before > top and climbed > -MAX_CLIMB:
                climbed -= 1
                before, top, after = heat[at + (climbed - 1) * across], before, top
            if top < FOLLOW_LEVEL or top < before or top < after:
                gap += step
                if gap > MAX_GAP:
                    break
                continue
            shift = climbed + (after - before) / (4 * top - 2 * (before + after) + 1e-9)
            x, y = (column + shift, row) if steep else (column, row + shift)
            pull = TURN_GAIN / (math.hypot(x - last_x, y - last_y) + 1e-9)
            dx, dy = dx * (1 - TURN_GAIN) + (x - last_x) * pull, dy * (1 - TURN_GAIN) + (y - last_y) * pull
            last_x, last_y, gap = x, y, 0
            path.append((x, y, top))
        return path
