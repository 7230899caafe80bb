"""Turns a smooth function of `s`, with steps at known places, into a `Profile`."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from lanewarden_lab.sim.roads.layout import STEP, Profile

SPACING = 0.5  # m


def stations(start: float, end: float, breaks: Iterable[float] = ()) -> list[float]:
    """From `start` to just before `end`, with one on each side of every break."""
    ends = sorted({start, end, *(s for s in breaks if start < s < end)})
    stretches = ((first, last - STEP) for first, last in pairwise(ends) if last - first > 2 * STEP)
    return [s for a, b in stretches for s in np.linspace(a, b, 1 + math.ceil((b - a) / SPACING)).tolist()]


def simplified(knots: Sequence[tuple[float, float]], tolerance: float) -> Profile:
    """With only those knots that it takes to stay within `tolerance` of all."""
    kept, low, high = [knots[0]], -math.inf, math.inf
    for before, (s, value) in pairwise(knots):
        if not low <= (value - kept[-1][1]) / (s - kept[-1][0]) <= high:
            kept.append(before)
            low, high = -math.inf, math.inf
        run, rise = s - kept[-1][0], value - kept[-1][1]
        low, high = max(low, (rise - tolerance) / run), min(high, (rise + tolerance) / run)
    kept.append(knots[-1])
    values = [value for _, value in kept]
    return Profile.constant(values[0]) if max(values) - min(values) < tolerance else Profile(set(kept))
