"""What is known of one line besides its place: how well it is established, and what it looks like."""

from dataclasses import dataclass, field
from statistics import median

import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.measurements import LineMeasurements
from lanewarden.signals import LineColour, LineKind

CONFIRMING_HITS = 3
CONFIRMING_HEAT = 0.4
CONFIRMING_PAINT = 3.0  # points with paint on them; the network alone may imagine a line where one ought to be
CONFIRMING_RANGE = 25.0  # m
SURE_HEAT = 0.5
PAINT_POINTS = 2
LONGEST_GAP = 40.0  # m
MEMORY = 0.9  # of the looks, from one measurement to the next
LONG_MEMORY = 0.98  # a line fades as it enters shade or leaves the picture, and is none the less real
USUAL_WIDTH = 0.15


@dataclass
class _Mean:
    """A mean that forgets."""

    total: float = 0.0
    count: float = 0.0
    memory: float = MEMORY

    def add(self, total: float, count: float) -> None:
        if count:
            self.total, self.count = self.total * self.memory + total, self.count * self.memory + count

    def value(self, default: float = 0.0) -> float:
        return self.total / self.count if self.count else default


@dataclass(eq=False)
class Track:
    is_edge: bool
    hits: int = 0
    confirmed: bool = False
    evidence: float = 0.0
    unseen_time: float = 0.0
    unseen_distance: float = 0.0
    bare_distance: float = 0.0  # driven since it last showed paint
    in_view: bool = True  # where it is expected, the picture would show it
    reach: float = 0.0
    span: tuple[float, float] = (0.0, 0.0)  # the x between which the network last saw it
    painted_share: float = 0.0
    fork: float | None = None  # the x at which it turns off
    closes: float = 0.0  # the width of the lane beside ours that it closes there; 0 where it turns outwards
    cleared: float = 0.0  # m for which it is still known to have had no fork after all
    shift: float = 0.0  # how far left of its place it has lately been seen
    on_left: bool | None = None
    _paint: float = 0.0
    _heat: _Mean = field(default_factory=_Mean)
    _usual_heat: _Mean = field(default_factory=lambda: _Mean(memory=LONG_MEMORY))
    _dashed: _Mean = field(default_factory=_Mean)
    _double: _Mean = field(default_factory=_Mean)
    _yellow: _Mean = field(default_factory=_Mean)
    _widths: tuple[_Mean, _Mean] = field(default_factory=lambda: (_Mean(), _Mean()))  # as a single, as a double line

    def see(self, seen: LineMeasurements, points: Array) -> None:
        """Learn from the points, a mask over `seen`, that fit this line."""
        heat, sharp = seen.heat[points].tolist(), points & seen.sharp
        self.hits += 1
        self.unseen_time = self.unseen_distance = 0.0
        distances = seen.points.real[points].tolist()
        self.span = min(distances), max(distances)
        self.reach = self.span[1]
        self.painted_share = int(np.count_nonzero(seen.real[points])) / len(heat)
        self.evidence += sum(heat)
        self._heat.add(sum(heat), len(heat))
        self._usual_heat.add(sum(heat), len(heat))
        if self.is_edge or self.painted_share * len(heat) >= PAINT_POINTS:
            self.bare_distance = 0.0
        if not self.confirmed:
            self._paint += int(np.count_nonzero(points & seen.real & (seen.points.real < CONFIRMING_RANGE)))
            real = self.is_edge or self._paint >= CONFIRMING_PAINT
            self.confirmed = real and self.hits >= CONFIRMING_HITS and self._heat.value() > CONFIRMING_HEAT
        if self.is_edge:
            return
        self._dashed.add(sum(seen.dashed[points].tolist()), len(heat))
        doubles = seen.double[sharp].tolist()
        self._double.add(sum(doubles), len(doubles))
        self._yellow.add(sum(seen.yellow[sharp].tolist()), len(doubles))
        double = self.double
        widths = [width for width, flag in zip(seen.width[sharp].tolist(), doubles, strict=True) if flag == double]
        if widths:
            self._widths[double].add(median(widths) * len(widths), len(widths))

    @property
    def turned_off(self) -> bool:
        return self.fork is not None and self.fork < 0

    @property
    def doubtful(self) -> bool:
        """The network is not sure of it, or it has long shown no paint."""
        faint = max(self._heat.value(), self._usual_heat.value()) < SURE_HEAT
        return bool(faint or self.bare_distance > LONGEST_GAP)

    @property
    def double(self) -> bool:
        return bool(self._double.value() > 0.3)

    @property
    def width(self) -> float:
        return 0.0 if self.is_edge else self._widths[self.double].value(USUAL_WIDTH)

    @property
    def kind(self) -> LineKind:
        if self.is_edge:
            return LineKind.EDGE
        if self.double:
            return LineKind.DOUBLE
        return LineKind.DASHED if self._dashed.value() > 0.5 else LineKind.SOLID

    @property
    def colour(self) -> LineColour:
        if not self._yellow.count:
            return LineColour.UNKNOWN
        return LineColour.YELLOW if self._yellow.value() > 0.5 else LineColour.WHITE
