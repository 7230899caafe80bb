"""Thins a trace to what a plot needs."""

import math
from collections.abc import Iterable

import numpy as np

from lanewarden_lab.assess.results import Series
from lanewarden_lab.assess.trace import CHANNELS, Column, Trace

_POINTS = 60
_TOLERANCE = 0.004  # of a channel's range


def thin(trace: Trace, numbers: Iterable[str]) -> dict[str, Series]:
    """The named channels, and each flag or side that is ever set, bar a powertrain that is always on."""
    kept = {name: _corners(trace.t, trace[name]) for name in numbers if name in trace}
    for name, channel in CHANNELS.items():
        if channel.kind != "number" and name in trace and trace.on(name).any():
            changes = np.flatnonzero(np.diff(np.nan_to_num(trace[name]))) + 1
            if changes.size or name != "powertrain_on":
                kept[name] = sorted({0, *changes.tolist(), len(trace.t) - 1})
    return {
        name: Series(
            np.round(trace.t[points], 2).tolist(),
            [None if math.isnan(value) else round(value, 3) + 0.0 for value in trace[name][points].tolist()],
        )
        for name, points in kept.items()
    }


def _corners(t: Column, values: Column) -> list[int]:
    """The ends and the extremes, then again and again the sample that the line so far misses most."""
    known = np.flatnonzero(~np.isnan(values))
    points = {int(known[0]), int(known[-1]), int(np.nanargmin(values)), int(np.nanargmax(values))}
    tolerance = max(_TOLERANCE * float(np.ptp(values[known])), 1e-3)
    while len(points) < _POINTS:
        chosen = sorted(points)
        error = np.abs(np.interp(t, t[chosen], values[chosen]) - values)
        if np.nanmax(error) <= tolerance:
            break
        points.add(int(np.nanargmax(error)))
    return sorted(points)
