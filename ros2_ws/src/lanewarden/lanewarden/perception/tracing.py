"""Follows the ridges of a map, whichever way they run, and returns them as polylines."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.segmenter import MAP_SIZE

SEED_LEVEL = 0.3
FOLLOW_LEVEL = 0.1
STEP = 2  # map pixels, as are the other lengths here
MAX_MISSED_STEPS = 4
MAX_STEPS = 150
TURN_GAIN = 0.4
MIN_POINTS = 4
MAX_SEEDS = 24
APEX_DROP = 4
MARGIN = 6
CLAIM_THICKNESS = 3
_PROBES = np.exp(1j * np.linspace(0, np.pi, 12, endpoint=False))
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
        return float(self.heat.sum())

    def pixels(self, size: tuple[int, int]) -> Array:
        """The points in a picture of this width and height."""
        return np.asarray((self.points + 0.5) * (size[0] / MAP_SIZE[0], size[1] / MAP_SIZE[1]) - 0.5)


def trace_ridges(heat: Array, limit: int, seed_level: float = SEED_LEVEL) -> list[Trace]:
    """Up to `limit` ridges, the heaviest first."""
    padded = cv2.copyMakeBorder(heat.astype(np.float32, copy=False), *[MARGIN] * 4, cv2.BORDER_CONSTANT)
    peaks = np.flatnonzero((padded >= cv2.dilate(padded, np.ones((5, 5), np.uint8))) & (padded > seed_level))
    claimed = np.zeros(padded.shape, np.uint8)
    walker = _Walker(padded, claimed)
    traces, seeds = [], 0
    for peak in peaks[np.argsort(-padded.ravel()[peaks], kind="stable")].tolist():
        row, column = divmod(peak, padded.shape[1])
        if claimed[row, column]:
            continue
        direction = complex(_PROBES[padded[row + _PROBE_ROWS, column + _PROBE_COLUMNS].sum(axis=1).argmax()])
        down = walker.walk(column, row, direction.real, direction.imag)
        up = walker.walk(column, row, -direction.real, -direction.imag)
        path = np.array([*down[::-1], (column, row, float(padded[row, column])), *up])
        cv2.polylines(claimed, [np.rint(path[:, :2]).astype(np.int32)], False, (1,), CLAIM_THICKNESS)
        if len(path) >= MIN_POINTS:
            if down and up:  # the seed is a whole pixel, unlike its neighbours
                path = np.delete(path, len(down), axis=0)
            traces += [Trace(leg[:, :2] - MARGIN, leg[:, 2]) for leg in _legs(path) if len(leg) >= MIN_POINTS]
        seeds += 1
        if seeds == MAX_SEEDS:
            break
    return sorted(traces, key=lambda trace: -trace.mass)[:limit]


def _legs(path: Array) -> list[Array]:
    """The path from its lower end, or in two if it climbs one line and comes down the one that meets it."""
    rows = path[:, 1]
    top = int(rows.argmin())
    if min(rows[0], rows[-1]) - rows[top] > APEX_DROP:
        return [path[:top], path[:top:-1]]
    return [path if rows[0] >= rows[-1] else path[::-1]]


class _Walker:
    """Steps along rows where a ridge is steep and along columns where it is flat. Plain floats, for speed."""

    def __init__(self, heat: Array, claimed: Array) -> None:
        self._rows, self._columns = heat.shape
        self._heat = heat.ravel().data
        self._claimed = claimed.ravel().data

    def walk(self, x: float, y: float, dx: float, dy: float) -> list[_Point]:
        heat, columns = self._heat, self._columns
        right, bottom = columns - MARGIN - 0.5, self._rows - MARGIN - 0.5
        path: list[_Point] = []
        last_x, last_y, missed = x, y, 0
        for _ in range(MAX_STEPS):
            steep = abs(dy) > abs(dx)
            stride = STEP / max(abs(dx), abs(dy))
            x, y = x + dx * stride, y + dy * stride
            if not (MARGIN - 0.5 < x < right and MARGIN - 0.5 < y < bottom):
                break
            across = 1 if steep else columns
            at = round(y) * columns + round(x)
            if self._claimed[at]:
                break
            for _ in range(2):
                if heat[at + across] > heat[at]:
                    at += across
                elif heat[at - across] > heat[at]:
                    at -= across
                else:
                    break
            before, top, after = heat[at - across], heat[at], heat[at + across]
            if top < FOLLOW_LEVEL or top < before or top < after:
                missed += 1
                if missed > MAX_MISSED_STEPS:
                    break
                continue
            shift = (after - before) / (2 * (2 * top - before - after) + 1e-9)
            row, column = divmod(at, columns)
            x, y = (column + shift, row) if steep else (column, row + shift)
            length = math.hypot(x - last_x, y - last_y) + 1e-9
            dx += TURN_GAIN * ((x - last_x) / length - dx)
            dy += TURN_GAIN * ((y - last_y) / length - dy)
            last_x, last_y, missed = x, y, 0
            path.append((x, y, top))
        return path
