"""Finds a chessboard of any size in a picture. A board that is partly out of view counts with what shows of it."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from lanewarden.signals import Picture

LEAST_CORNERS = 20

_SMALLEST = (4, 3)  # inner corners
_SEARCH_WIDTH = 960  # pixels
_MOST_TAPER = 1.6  # from one square to the next; more, and the search has skipped a row


@dataclass(frozen=True, eq=False)
class Board:
    """The inner corners, row by row."""

    pixels: NDArray[np.float64]  # (N, 2)
    rows: int
    columns: int

    @property
    def grid(self) -> NDArray[np.float64]:
        """The same corners on the board, (N, 3), in squares. Their true size does not bear on the lens."""
        rows, columns = np.indices((self.rows, self.columns)).reshape(2, -1)
        return np.column_stack([columns, rows, np.zeros(len(rows))])

    def is_like(self, other: "Board", pixels: float) -> bool:
        """Whether the board has hardly moved, so that this picture adds nothing."""
        ends = [np.array([board.pixels.min(axis=0), board.pixels.max(axis=0)]) for board in (self, other)]
        return bool(np.abs(ends[0] - ends[1]).max() < pixels)


def find_board(picture: Picture) -> Board | None:
    grey = cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY)
    shrink = min(1.0, _SEARCH_WIDTH / grey.shape[1])
    small = cv2.resize(grey, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    found, corners, layout = cv2.findChessboardCornersSBWithMeta(small, _SMALLEST, cv2.CALIB_CB_LARGER)
    if not found or layout.size < LEAST_CORNERS:
        return None
    rough = ((corners.reshape(*layout.shape, 2) + 0.5) / shrink - 0.5).astype(np.float32)
    sides = [np.linalg.norm(np.diff(lines, axis=0), axis=2) for lines in (rough, rough.swapaxes(0, 1))]
    if any(np.abs(np.diff(np.log(side + 1e-6), axis=0)).max() > np.log(_MOST_TAPER) for side in sides):
        return None
    square = min(side.min() for side in sides)
    reach = int(np.clip(square / 3, 2, 11))
    until = (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 30, 0.001)
    fine = cv2.cornerSubPix(grey, rough.reshape(-1, 1, 2), (reach, reach), (-1, -1), until)
    return Board(fine.reshape(-1, 2).astype(np.float64), *layout.shape)
