"""What a detector finds in one picture."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from lanewarden.signals import Picture, VehicleKind

_SAME = 0.5  # of their union
_PART = 0.85  # of the smaller box, as a cab lies in its lorry's


@dataclass(frozen=True, slots=True)
class Box:
    """In pixels of the picture as given."""

    left: float
    top: float
    right: float
    bottom: float
    kind: VehicleKind = VehicleKind.CAR
    score: float = 1.0
    enlarged: bool = False  # it was found in the view into the distance

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def area(self) -> float:
        return self.width * self.height

    @property
    def corners(self) -> tuple[float, float, float, float]:
        return self.left, self.top, self.right, self.bottom

    def taller(self, rows: float) -> "Box":
        return Box(self.left, self.top - rows, self.right, self.bottom + rows)

    def shared_area(self, other: "Box") -> float:
        across = min(self.right, other.right) - max(self.left, other.left)
        down = min(self.bottom, other.bottom) - max(self.top, other.top)
        return max(0.0, across) * max(0.0, down)

    def overlap(self, other: "Box") -> float:
        """Their intersection over their union."""
        shared = self.shared_area(other)
        return shared / (self.area + other.area - shared) if shared else 0.0


Detect = Callable[[Picture, Box | None], list[Box]]
"""It is also told the window that shows the road far ahead."""


def distinct(boxes: Iterable[Box]) -> list[Box]:
    """One box for each vehicle, the surest first. A van that is both a car and a lorry counts once."""
    kept: list[Box] = []
    for box in sorted(boxes, key=lambda box: -box.score):
        if not any(_repeats(box, other) for other in kept):
            kept.append(box)
    return kept


def _repeats(box: Box, surer: Box) -> bool:
    """A box inside another is a vehicle of its own only if it stands further forward, lower in the picture."""
    inside = box.shared_area(surer) > _PART * box.area and box.bottom < surer.bottom
    return inside or box.overlap(surer) > _SAME
