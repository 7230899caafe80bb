"""How the car turns, from how the scenery moves in the pictures."""

import math

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.camera import Camera
from lanewarden.perception.odometry import Motion
from lanewarden.signals import Picture

WIDTH = 320  # pixels, as are the other lengths here
MIN_ROWS = 16
FAR_AHEAD = 1e6 + 0j  # m
BELOW_HORIZON = 4
CELL = 20  # at most one corner is followed in each
MAX_CORNERS = 48
MIN_CORNERNESS = 6e-4  # above a sensor's noise
WINDOW, LEVELS = (11, 11), 2
INLIER = 0.35
OUTLIER_SCALES = (4.0, 1.5, 0.6, 0.3)
MIN_INLIERS, MIN_INLIER_SHARE = 8, 0.5
MAX_DOUBT = 0.35  # of the shift
INTERVAL, MAX_INTERVAL = 0.095, 0.25  # s

_CRITERIA = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.03)


class SeenTurn:
    """Stands in for a gyro. It looks a few times a second, and holds the rate in between."""

    def __init__(self) -> None:
        self._flow = SceneryFlow()
        self._waited = self._assumed = 0.0
        self.rate: float | None = None

    def fill_in(self, motion: Motion, image: Picture | None, camera: Camera) -> Motion:
        self._waited += motion.duration
        turn = None if self.rate is None else self.rate * motion.duration
        if image is not None and self._waited >= INTERVAL:
            whole = self._flow.turn(image, camera, self._waited)
            self.rate = None if whole is None else whole / self._waited
            turn = None if whole is None or turn is None else whole - self._assumed
            self._waited = self._assumed = 0.0
        elif self._waited > MAX_INTERVAL:
            self.rate = turn = None
        else:
            self._assumed += turn or 0.0
        return motion if turn is None else Motion(motion.duration, motion.distance, turn, turn_seen=True)


class SceneryFlow:
    """Driving moves a corner straight away from where the car is heading. Whatever else moves it is a rotation."""

    def __init__(self) -> None:
        self._last: Array | None = None
        self._shift = 0.0

    def turn(self, image: Picture, camera: Camera, seconds: float) -> float | None:
        """The angle to the left since the last picture given, `seconds` ago; None if the scenery does not show it."""
        zoom = WIDTH / image.shape[1]
        focus = complex(Camera(camera.lens, camera.mount).pixels(np.array([FAR_AHEAD]))[0]) * zoom
        last, self._last = self._last, _grey(image, zoom)
        rows = round(min(focus.imag + BELOW_HORIZON, len(self._last))) if math.isfinite(focus.imag) else 0
        if last is None or last.shape != self._last.shape or rows < MIN_ROWS or not 0 < seconds < MAX_INTERVAL:
            return None
        before, after = self._follow(last[:rows], self._last[:rows])
        focal = camera.lens.intrinsics.fx * zoom
        shift = _sideways_shift(before - focus, after - before, focal) if len(before) >= MIN_INLIERS else None
        self._shift = shift or 0.0
        return None if shift is None else shift / focal

    def _follow(self, last: Array, new: Array) -> tuple[Array, Array]:
        """Where corners were, and are now, as column + i·row."""
        before = _corners(last)
        if len(before) < MIN_INLIERS:
            return np.empty(0), np.empty(0)
        guess = before + np.array([self._shift, 0], np.float32)
        after, found, _ = cv2.calcOpticalFlowPyrLK(
            last,
            new,
            before,
            guess,
            winSize=WINDOW,
            maxLevel=LEVELS,
            criteria=_CRITERIA,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        kept = found.ravel() > 0
        return before[kept] @ (1, 1j), after[kept] @ (1, 1j)


def _grey(image: Picture, zoom: float) -> Array:
    small = cv2.resize(image, (WIDTH, max(1, round(len(image) * zoom))), interpolation=cv2.INTER_LINEAR)
    return cv2.GaussianBlur(cv2.cvtColor(small, cv2.COLOR_BGR2GRAY), (3, 3), 0)


def _corners(grey: Array) -> Array:
    """The best corner of each cell, so that no one thing outvotes the rest."""
    tall = min(CELL, len(grey) // 2)
    rows, columns = len(grey) // tall, WIDTH // CELL
    top = len(grey) - rows * tall
    cells = (
        cv2.cornerMinEigenVal(grey[top:], 3).reshape(rows, tall, columns, CELL).swapaxes(1, 2).reshape(-1, tall * CELL)
    )
    best, strength = cells.argmax(axis=1), cells.max(axis=1)
    chosen = np.argsort(-strength, kind="stable")[: min(MAX_CORNERS, np.count_nonzero(strength > MIN_CORNERNESS))]
    column, row = chosen % columns * CELL + best[chosen] % CELL, top + chosen // columns * tall + best[chosen] // CELL
    return np.column_stack([column, row]).astype(np.float32)


def _sideways_shift(places: Array, flow: Array, focal: float) -> float | None:
    """Of the picture's middle, by the yaw, pitch and roll that best explain the flow across the rays from the focus."""
    middles = places + flow / 2
    u, v, across = middles.real / focal, middles.imag / focal, 1j * middles / (np.abs(middles) + 1)
    rotations = np.column_stack([1 + u * u + 1j * u * v, u * v + 1j * (1 + v * v), 1j * middles / WIDTH])
    design, moved = (rotations * across.conj()[:, None]).real, (flow * across.conj()).real
    rotation = np.array([np.median(flow.real), np.median(flow.imag), 0.0])
    for scale in OUTLIER_SCALES:
        weighted = design.T / (1 + ((moved - design @ rotation) / scale) ** 2) ** 2
        covariance = np.linalg.inv(weighted @ design + np.eye(3) * 1e-3)
        rotation = covariance @ weighted @ moved
    inliers = np.count_nonzero(np.abs(moved - design @ rotation) < INLIER)
    sure = inliers >= max(MIN_INLIERS, MIN_INLIER_SHARE * len(flow)) and INLIER * covariance[0, 0] ** 0.5 < MAX_DOUBT
    return float(rotation[0]) if sure else None
