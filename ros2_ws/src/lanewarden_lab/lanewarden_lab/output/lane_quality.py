"""How good the lane estimate of a drive was."""

import math
from collections import Counter
from typing import Any

from lanewarden.config import Config
from lanewarden.signals import Lanes

POOR_SIGMA = 0.15  # m at full size


class LaneQuality:
    def __init__(self, config: Config) -> None:
        self._poor_sigma = POOR_SIGMA * config.road.scale
        self._pictures = self._both = self._doubtful = self._poor = 0
        self._heights: Counter[float] = Counter()
        self._field_of_view: float | None = None

    def update(self, lanes: Lanes) -> None:
        lines = [line for line in (lanes.left, lanes.right) if line]
        sure = [line for line in lines if not line.doubtful]
        self._pictures += 1
        self._both += len(sure) == 2
        self._doubtful += len(sure) < len(lines)
        self._poor += any(line.sigma > self._poor_sigma for line in sure)
        self._field_of_view = lanes.field_of_view or self._field_of_view
        if sure:
            self._heights[round(lanes.mount.z, 2)] += 1

    def summary(self) -> dict[str, Any] | None:
        """The shares are of the pictures."""
        if not self._pictures:
            return None
        counts = {"both_lines": self._both, "doubtful": self._doubtful, "poor": self._poor}
        return {name: round(count / self._pictures, 3) for name, count in counts.items()} | {
            "poor_sigma": round(self._poor_sigma, 3),
            "camera_height": self._heights.most_common(1)[0][0] if self._heights else None,
            "fov_deg": self._field_of_view and round(math.degrees(self._field_of_view), 1),
        }
