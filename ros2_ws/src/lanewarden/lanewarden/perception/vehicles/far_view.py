"""A second, enlarged look at where the lane leads. At motorway speeds, the whole picture shows a queue too late."""

import numpy as np

from lanewarden.perception.camera import Camera
from lanewarden.perception.vehicles.boxes import Box
from lanewarden.signals import Lanes

SIZE = (320, 96)  # pixels, once enlarged
LEAST_BOX = 18.0  # the same, on its longer side; the blur of a smaller one hides its growth
_FOCAL = 1300.0  # the same; a car at 120 m is then 16 high
_MOST_ZOOM = 2.6
_AIM = 90.0  # m ahead, at full size
_CUT = 0.02  # of the window's height; a box that comes this near its edge may go on beyond it
_SAME = 0.3  # of their union


def far_window(camera: Camera, lanes: Lanes, scale: float) -> Box | None:
    """In whole pixels of the picture. None if that lies outside of it."""
    lens, x = camera.lens.intrinsics, _AIM * scale
    swings = [line.slope * x + line.curvature * x**2 / 2 for line in (lanes.left, lanes.right) if line]
    aim = camera.pixels(np.array([_AIM + 1j * sum(swings) / max(1, len(swings)) / scale]))[0]
    zoom = min(_FOCAL / lens.fx, _MOST_ZOOM)
    width, height = round(SIZE[0] / zoom), round(SIZE[1] / zoom)
    if not (0 <= aim.real < lens.width and 0 <= aim.imag < lens.height) or width > lens.width / 2:
        return None
    left = int(np.clip(aim.real - width / 2, 0, lens.width - width))
    top = int(np.clip(aim.imag - 0.65 * height, 0, lens.height - height))
    return Box(left, top, left + width, top + height) if top >= 0 else None


def joined(whole: list[Box], far: list[Box], window: Box) -> list[Box]:
    """What lies wholly in the window is measured better there."""
    margin = _CUT * window.height
    inner = Box(window.left + margin, window.top + margin, window.right - margin, window.bottom - margin)
    far = [box for box in far if inner.shared_area(box) > 0.999 * box.area]
    far = [box for box in far if not any(_is_part(box, other, window) for other in whole)]
    whole = [box for box in whole if not any(box.overlap(other) > _SAME for other in far)]
    return far + [box for box in whole if not _is_several(box, far, inner)]


def _is_several(box: Box, far: list[Box], window: Box) -> bool:
    """Far vehicles side by side look like a nearer one, which seems to close in as they part."""
    return sum(map(box.shared_area, far)) > _SAME * box.area and window.shared_area(box) > 0.9 * box.area


def _is_part(box: Box, larger: Box, window: Box) -> bool:
    """Of a vehicle that is too near to fit."""
    return window.shared_area(larger) < 0.9 * larger.area and larger.shared_area(box) > 0.7 * box.area
