"""Collects the chessboards of a folder, a video or a bag."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from lanewarden.errors import InputError
from lanewarden.signals import Picture
from lanewarden_lab.replay.folder_source import FolderSource
from lanewarden_lab.replay.source import Shot, Source
from lanewarden_lab.vehicle.calibration.chessboard import Board, find_board

MOST_BOARDS = 60

_INTERVAL = 0.4  # s between the pictures that are taken from a recording
_LEAST_MOVE = 0.02  # of the picture's width
_SIZE_SLACK = 2  # pixels; some tools add a row and a column


@dataclass
class BoardPictures:
    size: tuple[int, int] = (0, 0)
    boards: list[Board] = field(default_factory=list)
    looked_at: int = 0
    example: Picture | None = None  # in which the board is largest
    notes: list[str] = field(default_factory=list)


def collect_boards(source: Source, on_progress: Callable[[float], None]) -> BoardPictures:
    found, sizes, last, widest = BoardPictures(), Counter[tuple[int, int]](), float("-inf"), 0.0
    for _, shot, progress in source.arrivals():
        if not isinstance(shot, Shot) or (shot.stamp < last + _INTERVAL and not isinstance(source, FolderSource)):
            continue
        last = shot.stamp
        on_progress(progress)
        try:
            picture = shot.load()
        except InputError as error:
            found.notes.append(f"left out: {error}")
            continue
        found.looked_at += 1
        board = find_board(picture)
        if board is None or any(board.is_like(other, _LEAST_MOVE * picture.shape[1]) for other in found.boards):
            continue
        sizes[picture.shape[1], picture.shape[0]] += 1
        found.boards.append(board)
        if (span := float(board.pixels.std(axis=0).prod())) > widest:
            found.example, widest = picture, span
    if sizes:
        found.size = sizes.most_common(1)[0][0]
    for size in sizes:
        if max(abs(one - other) for one, other in zip(size, found.size, strict=True)) > _SIZE_SLACK:
            raise InputError(
                f"the chessboard pictures are of several sizes, {found.size[0]}x{found.size[1]} and {size[0]}x{size[1]}"
                "; keep those of the size that the camera sends"
            )
    found.boards = found.boards[:: 1 + len(found.boards) // (MOST_BOARDS + 1)]
    return found
