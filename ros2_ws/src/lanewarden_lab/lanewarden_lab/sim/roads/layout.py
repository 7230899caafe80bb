"""A road in the most general form that the simulator drives on, whatever described it.

Everything is a function of `s`. Offsets count from line 0 of the start towards the faster lanes, so one layout serves
both traffic sides. Lane n lies between borders n - 1 and n, and begins or ends where its width is zero.
"""

import bisect
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lanewarden.signals import LineKind

STEP = 1e-3  # m between the two knots of a sudden change


class Profile:
    """A piecewise linear function of `s`, which stays level beyond its ends."""

    def __init__(self, knots: Iterable[tuple[float, float]]) -> None:
        places, values = zip(*sorted(knots), strict=True)
        self.places: tuple[float, ...] = places
        self.values: tuple[float, ...] = values
        self.level = min(values) == max(values)

    @classmethod
    def constant(cls, value: float) -> "Profile":
        return cls([(0.0, value)])

    def at(self, s: float) -> float:
        places, values = self.places, self.values
        after = 0 if self.level else bisect.bisect(places, s)
        if after in (0, len(places)):
            return values[after - 1 if after else 0]
        share = (s - places[after - 1]) / (places[after] - places[after - 1])
        return values[after - 1] + share * (values[after] - values[after - 1])

    def over(self, ahead: NDArray[np.float32], origin: float) -> NDArray[np.float32] | np.float32:
        """At each of the places `ahead` of `origin`."""
        if self.level:
            return np.float32(self.values[0])
        return np.asarray(np.interp(ahead, np.array(self.places) - origin, self.values), np.float32)

    def next_step(self, s: float) -> float | None:
        """Where its next sudden change lies."""
        pairs = zip(self.places, self.places[1:], self.values, self.values[1:], strict=False)
        return next((at for at, to, old, new in pairs if to > s and to - at < 2 * STEP and abs(new - old) > STEP), None)


LEVEL = Profile.constant(0.0)


@dataclass(frozen=True, slots=True)
class Stripe:
    """One stripe of a marking, `offset` from its middle. With no gap it is solid."""

    offset: float
    width: float
    dash: float
    gap: float


@dataclass(frozen=True, slots=True)
class Paint:
    """A width of zero is a border with no paint."""

    kind: LineKind
    width: float
    yellow: bool = False
    stripes: tuple[Stripe, ...] = ()


BARE = Paint(LineKind.EDGE, 0.0)


@dataclass(frozen=True)
class Border:
    offset: Profile
    paints: tuple[tuple[float, Paint | None], ...]
    """Each holds from its `s` to the next one's. The first begins at minus infinity. None: no such border there."""

    def paint_at(self, s: float) -> Paint | None:
        return next(paint for start, paint in reversed(self.paints) if start <= s)


@dataclass(frozen=True)
class Layout:
    curvature: Profile
    """Of the reference line, along which `s` is measured."""
    borders: Mapping[int, Border]
    """From the nearside outwards. Border -1, if there is one, bounds a slip lane."""
    centres: Mapping[int, Profile]
    """The middle of each lane and of the shoulder, as where they have their full width."""
    nearside: Profile
    """The offset at which the paving ends."""
    offside: Profile
    shoulder: Profile
    """The width of the hard shoulder, from the middle of its line."""
    exits: tuple[float, ...] = ()
    """Where the paint of border 0 peels off along a slip road, while the lane runs on."""
    sag: Profile = LEVEL
    """The vertical curvature; a dip is positive."""
    crossfall: Profile = LEVEL
    """The sine of the slope across the road; positive falls to the right."""
    axis: float = 0.0
    """The offset of the reference line."""
    length: float = math.inf
    """Where its description ends."""
    left_out: tuple[str, ...] = ()
    """What that description has, and this layout does not."""
