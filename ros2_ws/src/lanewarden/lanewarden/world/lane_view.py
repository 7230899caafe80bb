"""The car in its lane, now."""

from dataclasses import dataclass

from lanewarden.signals import LaneLine, Side


@dataclass(frozen=True, slots=True)
class LaneView:
    """Lateral positions share one coordinate, left positive, which runs on unbroken across lane changes."""

    position: float  # of base_link
    front_position: float  # of the middle of the front axle
    lateral_speed: float  # of the front axle
    lateral_accel: float  # against the lane, so 0 while the car follows a bend
    heading: float  # against the lane
    curvature: float
    speed: float
    left_edge: float  # the inner edge of the line; where it is not seen, where it last was
    right_edge: float
    left: LaneLine | None  # as last reported; None while that line is not seen
    right: LaneLine | None
    half_track: float  # from the car's middle to a tyre's outer edge
    lanes_crossed: int  # since the start, left positive
    age: float  # of the last picture that showed a line
    guessed: bool
    curvature_rate: float = 0.0  # 1/m², just ahead
    unsteady: tuple[Side, ...] = ()  # a line that has only just appeared there, or jumped

    @property
    def centre(self) -> float:
        return (self.left_edge + self.right_edge) / 2

    @property
    def room(self) -> float:
        """The DTLM of a car in the middle of this lane."""
        return (self.left_edge - self.right_edge) / 2 - self.half_track

    def edge(self, side: Side) -> float:
        return self.left_edge if side is Side.LEFT else self.right_edge

    def line(self, side: Side) -> LaneLine | None:
        return self.left if side is Side.LEFT else self.right

    def seen(self, side: Side) -> bool:
        return self.line(side) is not None

    def steady(self, side: Side) -> bool:
        return self.seen(side) and side not in self.unsteady

    def front_dtlm(self, side: Side) -> float:
        return side.sign * (self.edge(side) - self.front_position) - self.half_track

    def dtlm(self, side: Side) -> float:
        """From the outer edge of the nearest tyre to the line's inner edge; negative once it is past."""
        return min(self.front_dtlm(side), side.sign * (self.edge(side) - self.position) - self.half_track)
