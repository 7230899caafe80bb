"""Fits a lens to the chessboards that were found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from lanewarden.errors import InputError
from lanewarden.perception.lens import choose_lens
from lanewarden.signals import Intrinsics
from lanewarden_lab.vehicle.calibration.chessboard import Board

LEAST_BOARDS = 5
MAX_ERROR = 0.0015  # of the picture's width, root mean square
MAX_FOCAL_DOUBT = 0.02
LEAST_TILT_DEG = 10.0  # between two boards
LEAST_COVERAGE = 0.5  # of the picture

_OUTLIER = 3.0  # times the median picture's error
_NOISE = 0.5  # pixels; no picture that fits this well is an outlier
_FISHEYE_ADVANTAGE = 0.8  # the plain model is kept unless the other's error is below this share
_FISHEYE_FOCAL_LENGTHS = (0.3, 0.45, 0.7)  # first guesses, in picture widths
_UNTIL = (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 60, 1e-8)


@dataclass(frozen=True, eq=False)
class LensFit:
    intrinsics: Intrinsics
    boards: Sequence[Board]
    errors: NDArray[np.float64]  # pixels, for each board
    tilt_deg: float  # the most between two boards
    focal_doubt: float = 0.0  # as a share

    @property
    def error(self) -> float:
        return float(np.sqrt(np.average(self.errors**2, weights=[len(board.pixels) for board in self.boards])))

    @property
    def coverage(self) -> float:
        """The share of the picture that the boards span."""
        outline = cv2.convexHull(np.vstack([board.pixels for board in self.boards]).astype(np.float32))
        return cv2.contourArea(outline) / (self.intrinsics.width * self.intrinsics.height)

    def objections(self) -> list[str]:
        """Why the fit should not be trusted, each with its remedy."""
        found = []
        if self.error > MAX_ERROR * self.intrinsics.width:
            found.append(f"the corners miss the fit by {self.error:.1f} pixels: use a flat board and sharp pictures")
        if self.focal_doubt > MAX_FOCAL_DOUBT or self.tilt_deg < LEAST_TILT_DEG:
            found.append("the pictures leave the focal length in doubt: tilt the board by 30° or so, in several ways")
        if self.coverage < LEAST_COVERAGE:
            found.append(f"the boards span {self.coverage:.0%} of the picture: hold the board near its corners too")
        return found


def fit_lens(boards: Sequence[Board], size: tuple[int, int]) -> LensFit:
    """With the plain lens model, or the fisheye model where that is clearly better."""
    if len(boards) < LEAST_BOARDS:
        raise InputError(
            f"a chessboard shows in {len(boards)} different pictures, and {LEAST_BOARDS} are needed; 15 are better. "
            "It needs at least 6 by 5 squares and a white border"
        )
    plain = _fit_plain(boards, size)
    fisheyes = (_fit_fisheye(boards, size, share * size[0]) for share in _FISHEYE_FOCAL_LENGTHS)
    usable = [fit for fit in (plain, *fisheyes) if fit and not choose_lens(fit.intrinsics, size)[1]]
    if not usable:
        raise InputError("no lens fits these chessboards: tilt the board in several ways, all over the picture")
    best = min(usable, key=lambda fit: float(np.median(fit.errors)) * (_FISHEYE_ADVANTAGE if fit is plain else 1))
    worst = int(best.errors.argmax())  # one at a time, since a bad one makes its betters look bad too
    if len(boards) > LEAST_BOARDS and best.errors[worst] > max(_NOISE, _OUTLIER * float(np.median(best.errors))):
        return fit_lens([*boards[:worst], *boards[worst + 1 :]], size)
    return replace(best, focal_doubt=_focal_doubt(best, size))


def _focal_doubt(fit: LensFit, size: tuple[int, int]) -> float:
    """How far two fits differ that each leave out a third of the boards. OpenCV's own figure is far too hopeful."""
    focal, fisheye = fit.intrinsics.fx, fit.intrinsics.model == "equidistant"
    parts = ([board for index, board in enumerate(fit.boards) if index % 3 != left_out] for left_out in (0, 1))
    one, other = (_fit_fisheye(part, size, focal) if fisheye else _fit_plain(part, size) for part in parts)
    return abs(one.intrinsics.fx - other.intrinsics.fx) / focal if one and other else math.inf


def _tilt_deg(turns: Sequence[Any]) -> float:
    normals = np.array([cv2.Rodrigues(turn)[0][:, 2] for turn in turns])
    return math.degrees(math.acos(min(1.0, np.abs(normals @ normals.T).min())))


def _fit_plain(boards: Sequence[Board], size: tuple[int, int]) -> LensFit | None:
    grids = [board.grid.astype(np.float32) for board in boards]
    corners = [board.pixels.astype(np.float32) for board in boards]
    try:
        _, matrix, terms, turns, _, _, _, errors = cv2.calibrateCameraExtended(
            grids, corners, size, np.eye(3), np.zeros(5), criteria=_UNTIL
        )
    except cv2.error:
        return None
    intrinsics = Intrinsics(*size, *_pinhole(matrix), "plumb_bob", tuple(terms.ravel().tolist()))
    return LensFit(intrinsics, boards, np.asarray(errors, np.float64).ravel(), _tilt_deg(turns))


def _fit_fisheye(boards: Sequence[Board], size: tuple[int, int], focal: float) -> LensFit | None:
    # OpenCV 5 shares these flags with the plain model.
    names: Any = cv2.fisheye if hasattr(cv2.fisheye, "CALIB_FIX_SKEW") else cv2
    flags = names.CALIB_USE_INTRINSIC_GUESS | names.CALIB_RECOMPUTE_EXTRINSIC | names.CALIB_FIX_SKEW
    guess = np.array([[focal, 0, size[0] / 2], [0, focal, size[1] / 2], [0, 0, 1]])
    grids, corners = [board.grid[None] for board in boards], [board.pixels[None] for board in boards]
    try:
        _, matrix, terms, turns, shifts = cv2.fisheye.calibrate(
            grids, corners, size, guess, np.zeros(4), flags=flags, criteria=_UNTIL
        )
    except cv2.error:
        return None
    misses = (
        cv2.fisheye.projectPoints(grid, turn, shift, matrix, terms)[0].reshape(-1, 2) - board.pixels
        for board, grid, turn, shift in zip(boards, grids, turns, shifts, strict=True)
    )
    errors = np.array([math.sqrt((miss**2).sum(axis=1).mean()) for miss in misses])
    intrinsics = Intrinsics(*size, *_pinhole(matrix), "equidistant", tuple(terms.ravel().tolist()))
    return LensFit(intrinsics, boards, errors, _tilt_deg(turns)) if np.isfinite(errors).all() else None


def _pinhole(matrix: Any) -> tuple[float, float, float, float]:
    return float(matrix[0, 0]), float(matrix[1, 1]), float(matrix[0, 2]), float(matrix[1, 2])
