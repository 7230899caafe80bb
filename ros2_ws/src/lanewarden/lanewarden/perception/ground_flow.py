"""Checks the picture's scale along the road: the ground must slide by as fast as the car drives.

A distance ahead is the focal length times the camera's height, over the rows below the horizon. So with one of the two
known, the speed gives the other.
"""

import math

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.odometry import Motion
from lanewarden.perception.road_filter import RoadFilter
from lanewarden.signals import Picture

ROWS, COLUMNS = 64, 36  # of the view from above
HALF_WIDTH = 2.4  # m
DEPTH = 2.6  # how far it reaches, in distances to its near end
MIN_SHIFT, MAX_SHIFT = 6, 32  # rows
MIN_SPEED = 4.0  # m/s
MAX_INTERVAL = 0.35  # s
REST_TIME = 0.4  # s between two measurements, once the scale is known
MEMORY = 60  # measurements
MIN_MEASUREMENTS = 6
MIN_SIGNIFICANCE, MIN_LIKENESS = 4.5, 0.08

_STRETCHES = np.geomspace(0.35, 5.5, 70)
_ACROSS = np.linspace(-HALF_WIDTH, HALF_WIDTH, COLUMNS)
_SHIFTS = np.arange(MAX_SHIFT + 1)


class GroundFlow:
    def __init__(self) -> None:
        self._last: tuple[Array, Array] | None = None  # a view from above, and the x of its rows
        self._since = Motion(0.0, 0.0)
        self._sum, self._squares = np.zeros((2, len(_STRETCHES)))
        self._count = 0.0
        self.stretch: float | None = None
        """The true distances ahead against those that were first assumed; None until the ground has shown it."""

    def move(self, motion: Motion) -> None:
        self._since = self._since.then(motion)

    def see(self, image: Picture, camera: Camera, road: RoadFilter, nearest: float, stretched: float) -> None:
        """`nearest` is the x from which the road is in view, and `stretched` what `camera` already allows for."""
        since, last = self._since, self._last
        if last is None and self.stretch is not None and since.duration < REST_TIME:
            return
        spacing = 0.0 if last is None else float(last[1][1] - last[1][0])
        if since.duration < MAX_INTERVAL / 2 and (since.distance or 0.0) < MIN_SHIFT * spacing:
            return
        self._since, self._last = Motion(0.0, 0.0), None
        if not since.distance or since.distance < MIN_SPEED * since.duration:
            return
        paired = last is not None and since.duration < MAX_INTERVAL
        ahead = np.linspace(1, DEPTH, ROWS) * max(nearest - camera.mount.x, 1.0) + camera.mount.x
        view = _from_above(image, camera, road, last[1] if last is not None and paired else ahead)
        if view is not None and last is not None and paired:
            rows = since.distance * stretched / _STRETCHES / spacing
            self._add(np.interp(rows, _SHIFTS, _likeness(last[0], view), right=0))
            if self.stretch is None and abs(ahead[0] / last[1][0] - 1) < 0.2:
                self._last = view, last[1]
        elif view is not None:
            self._last = view, ahead

    def _add(self, likeness: Array) -> None:
        kept = 1 - 1 / MEMORY
        self._sum, self._squares = self._sum * kept + likeness, self._squares * kept + likeness**2
        self._count = self._count * kept + 1
        best = int(self._sum.argmax())
        mean = self._sum[best] / self._count
        spread = math.sqrt(max(self._squares[best] / self._count - mean**2, (MIN_LIKENESS / 2) ** 2) / self._count)
        clear = self._count > MIN_MEASUREMENTS and mean > max(MIN_LIKENESS, MIN_SIGNIFICANCE * spread)
        if clear and best > 0:
            weights = np.maximum(self._sum - 0.8 * self._sum[best], 0)
            self.stretch = float(np.exp(weights @ np.log(_STRETCHES) / weights.sum()))


def _from_above(image: Picture, camera: Camera, road: RoadFilter, ahead: Array) -> Array | None:
    """How the road's brightness changes along it, with the lines running straight up. Strong edges count no more."""
    pixels = camera.pixels(road.points_on(_ACROSS[:: COLUMNS - 1], ahead[:, None]))
    if not np.isfinite(pixels).all():
        return None
    share = np.linspace(0, 1, COLUMNS)
    pixels = (pixels[:, :1] * (1 - share) + pixels[:, 1:] * share).astype(np.complex64)
    colours = cv2.remap(
        image,
        pixels.view(np.float32).reshape(ROWS, COLUMNS, 2),
        None,
        cv2.INTER_LINEAR,
        borderMode=cv2.BORDER_REPLICATE,
    )
    grey = cv2.blur(np.log(cv2.cvtColor(colours, cv2.COLOR_BGR2GRAY).astype(np.float32) + 8), (3, 2))
    change = grey[2:] - grey[:-2]
    return np.asarray(np.tanh((change - change.mean(axis=0)) * 8))


def _likeness(before: Array, after: Array) -> Array:
    """For each shift towards the car. What stands still in the picture is as alike either way, and drops out."""
    products = before @ after.T
    rows = np.arange(len(products))
    sums = np.bincount((rows[:, None] - rows + len(rows)).ravel(), products.ravel())
    nearer, further = sums[len(rows) + _SHIFTS], sums[len(rows) - _SHIFTS]
    energy = math.sqrt(float((before**2).sum() * (after**2).sum())) + 1e-6
    return np.asarray((nearer - further) / energy / np.sqrt(1 - _SHIFTS / len(rows)))
