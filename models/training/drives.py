"""Unlabelled real drives, which the half-trained network labels for itself."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from lanewarden.errors import InputError
from lanewarden.perception import polylines
from lanewarden.perception.network import shrink
from lanewarden.perception.tracing import Trace, trace_ridges
from training.arrays import HEIGHT, WIDTH, Array, to_bytes
from training.photos import PHOTO_WIDTH, Photo

DRIVES = ("udacity-winding/drive.mp4",)
FRAME_STEP = 2
SCENERY_STEP = 40  # of the frames that are read
SCENERY_SHARE = 0.36  # of a frame's rows, which show no road
GAMMAS = (1.0, 0.6)
MAX_LINES = 6
CERTAIN_HEAT, SURE_HEAT, FAINT_HEAT = 0.8, 0.55, 0.3
PAINT_CONTRAST = 0.1  # of the logarithm of the brightness
PAINTED, BARE = 0.55, 0.3  # shares of a trace that show paint
HORIZON_GAP = 10  # rows above the lines' far ends

LineMaps = Callable[[Array], Array]  # from a batch of pictures at the network's size


def are_in(folder: Path) -> bool:
    return all((folder / name).is_file() for name in DRIVES)


def load_frames(folder: Path) -> list[Array]:
    frames = []
    for name in DRIVES:
        video, index = cv2.VideoCapture(str(folder / name)), 0
        while (frame := video.read()[1]) is not None:
            if index % FRAME_STEP == 0:
                frames.append(cv2.resize(frame, (PHOTO_WIDTH, PHOTO_WIDTH * frame.shape[0] // frame.shape[1])))
            index += 1
        if not index:
            raise InputError(f"cannot read the video {folder / name}")
    return frames


def scenery(frames: list[Array]) -> list[Array]:
    return [frame[: int(len(frame) * SCENERY_SHARE)] for frame in frames[::SCENERY_STEP]]


def label(frame: Array, line_maps: LineMaps) -> Photo | None:
    """The frame with the lines that several views of it agree on and that show paint; None if any is in doubt.

    The paint is a second witness, so the network unlearns the lines that it imagines, and does not just repeat itself.
    """
    small = shrink(frame, (WIDTH, HEIGHT))
    views = [cv2.LUT(small, to_bytes(np.linspace(0, 1, 256) ** gamma * 255)) for gamma in GAMMAS]
    plain, mirrored = np.split(line_maps(np.stack(views + [view[:, ::-1] for view in views])), 2)
    heat = (plain + mirrored[..., ::-1]).mean(axis=0) / 2
    relief, size, lines = _relief(frame), (frame.shape[1], frame.shape[0]), []
    for piece in polylines.join(trace_ridges(heat, MAX_LINES)):
        trace = polylines.smooth(polylines.trim(piece))
        level, painted = float(np.median(trace.heat)), _painted_share(trace, relief)
        if level > SURE_HEAT and painted > PAINTED:
            lines.append(trace.pixels(size))
        elif level > CERTAIN_HEAT or (level > FAINT_HEAT and painted > BARE):
            return None
    if not lines:
        return None
    horizon = int(min(line[:, 1].min() for line in lines)) - HORIZON_GAP
    return Photo(frame, horizon, [(line, None) for line in lines]) if horizon > len(frame) // 4 else None


def _relief(frame: Array) -> Array:
    """By how much each pixel, or one close by, is brighter than the road on both sides. Shade drops out of it."""
    warm = np.log(cv2.blur(frame[..., 1:].mean(axis=2).astype(np.float32), (3, 3)) + 4)
    relief = cv2.morphologyEx(warm, cv2.MORPH_TOPHAT, np.ones((15, 31), np.uint8))
    return cv2.dilate(relief, np.ones((5, 7), np.uint8))


def _painted_share(trace: Trace, relief: Array) -> float:
    size = relief.shape[1], relief.shape[0]
    columns, rows = np.clip(trace.pixels(size), 0, np.array(size) - 1).astype(int).T
    return float(np.mean(relief[rows, columns] > PAINT_CONTRAST))
