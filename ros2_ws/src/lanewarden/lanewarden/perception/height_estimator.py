"""The camera's height, with the width of the lanes as the ruler."""

import bisect
from collections import deque
from statistics import median

from lanewarden.units import clamp

HIGHEST_CAMERA = 4.0  # m
QUICK_MEMORY = 0.8  # s
LONG_MEMORY = 1500  # lanes measured: a few minutes
LEEWAY = 1.08  # lanes differ this much; one that differs more is a merge, a junction or a mistake


class HeightEstimator:
    def __init__(self, lowest: float) -> None:
        self._lowest = lowest
        self._recent: deque[float] = deque()
        self._in_order: deque[float] = deque()
        self._sorted: list[float] = []
        self.height: float | None = None
        """By the present lane, as far as that is like the others."""

    @property
    def usual(self) -> float | None:
        return self._sorted[len(self._sorted) // 2] if self._sorted else None

    def add(self, height: float, seconds: float) -> None:
        """`height` would give the lane in the newest picture its usual width."""
        if not self._lowest < height < HIGHEST_CAMERA:
            return
        self._recent.append(height)
        while len(self._recent) > max(3, QUICK_MEMORY / max(seconds, 1e-3)):
            self._recent.popleft()
        self._in_order.append(height)
        bisect.insort(self._sorted, height)
        if len(self._in_order) > LONG_MEMORY:
            del self._sorted[bisect.bisect_left(self._sorted, self._in_order.popleft())]
        usual = self.usual or height
        self.height = clamp(median(self._recent), usual / LEEWAY, usual * LEEWAY)
