"""The lane as perception tracks it."""

from dataclasses import dataclass

from lanewarden.signals.camera import Mount
from lanewarden.signals.common import Choice, Side
from lanewarden.signals.surroundings import SeenVehicle

_NO_MOUNT = Mount()


class LineKind(Choice):
    UNKNOWN = 0
    SOLID = 1
    DASHED = 2
    DOUBLE = 3
    EDGE = 4  # the end of the road surface, with no paint


class LineColour(Choice):
    UNKNOWN = 0
    WHITE = 1
    YELLOW = 2


class CameraHealth(Choice):
    """Anything but OK lights the failure lamp. A road with no lines is OK."""

    OK = 0
    BLIND = 1
    FROZEN = 2
    MISALIGNED = 3
    BAD_CALIBRATION = 4


@dataclass(frozen=True, slots=True)
class LaneLine:
    """The edge of a marking that faces the car, in base_link: y = offset + slope·x + curvature·x²/2."""

    offset: float
    slope: float
    curvature: float
    kind: LineKind = LineKind.UNKNOWN
    colour: LineColour = LineColour.UNKNOWN
    width: float = 0.0  # of the marking, both stripes of a double line included
    sigma: float = 0.0  # standard deviation of y at the front axle
    reach: float = 0.0  # the x up to which the line was seen
    curvature_rate: float | None = None  # 1/m² along the line; None where the parabola is one fit to all that is seen
    doubtful: bool = False  # it may be no line at all: it is drawn, but nothing warns or steers by it

    def y_at(self, x: float) -> float:
        return self.offset + (self.slope + self.curvature * x / 2) * x

    def slope_at(self, x: float) -> float:
        return self.slope + self.curvature * x


@dataclass(frozen=True, slots=True)
class Lanes:
    """The lines at the moment of the picture. A line that is not known well enough is None."""

    stamp: float
    left: LaneLine | None = None
    right: LaneLine | None = None
    far_left: LaneLine | None = None
    far_right: LaneLine | None = None
    shoulder_left: float | None = None  # paved width beyond the ego line; 0 for none, None for not seen
    shoulder_right: float | None = None
    mount: Mount = _NO_MOUNT  # as estimated for this picture
    guessed: bool = False  # metres come from a guess, not from a calibration
    health: CameraHealth = CameraHealth.OK
    reason: str = ""
    field_of_view: float | None = None  # across the picture, as calibrated, given or estimated
    sag: float = 0.0  # the road's vertical curvature ahead, 1/m; a dip is positive
    seen_yaw_rate: float | None = None  # as the pictures show it, where the vehicle reports none
    vehicles: tuple[SeenVehicle, ...] = ()  # where a vehicle detector is configured

    def line(self, side: Side) -> LaneLine | None:
        return self.left if side is Side.LEFT else self.right
