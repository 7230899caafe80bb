"""Draws the lanes, the vehicles and the warning lamps on a camera picture."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import cv2
import numpy as np
from numpy.typing import NDArray

from lanewarden.display.lamps import AMBER, PALE, PANEL, UNLIT, Colour, lamps_of, steering_colour
from lanewarden.perception.camera import line_pixels
from lanewarden.perception.upright import QUARTER_TURN, quarter_turns, upright
from lanewarden.signals import (
    BOTH_SIDES,
    Frame,
    LaneLine,
    Lanes,
    Picture,
    Side,
    Snapshot,
    fresh,
)
from lanewarden.units import clamp

LANE_OPACITY = 0.28
LANE_AGE = 0.2  # s between a picture and the lanes that may be drawn on it
DESIGN_WIDTH = 800  # sizes below are pixels of a picture this wide

_FONT = cv2.FONT_HERSHEY_SIMPLEX
_FRACTION_BITS = 4
_DIMMED = np.column_stack(
    [np.eye(3) / 4, np.multiply(PANEL, 3 / 4)]
)  # a quarter of the picture shows through the panel


def upright_for(frame: Frame, snapshot: Snapshot) -> Frame:
    """The frame as the lane detector has turned it."""
    return upright(frame, quarter_turns(snapshot.lanes.mount.roll)) if snapshot.lanes else frame


def draw_overlay(frame: Frame, snapshot: Snapshot, size: tuple[int, int]) -> Picture:
    """The picture at this width and height, with the lanes that were found in it and the lamps of its cycle."""
    picture = draw_lanes(frame, snapshot, size)
    draw_lamps(picture, snapshot)
    return picture


def draw_lanes(frame: Frame, snapshot: Snapshot, size: tuple[int, int]) -> Picture:
    """The frame must be upright."""
    picture = cast(Picture, cv2.resize(frame.image, size))
    if lanes := fresh(snapshot.lanes, frame.stamp, LANE_AGE):
        lean = lanes.mount.roll - QUARTER_TURN * quarter_turns(lanes.mount.roll)
        _draw_lines(picture, frame, replace(lanes, mount=replace(lanes.mount, roll=lean)), snapshot)
        _draw_vehicles(picture, frame, lanes)
        if lanes.guessed:
            _draw_caption(picture, "metres guessed")
    return picture


def draw_blank(snapshot: Snapshot, size: tuple[int, int]) -> Picture:
    """The lamps alone, while no picture comes."""
    picture = np.full((size[1], size[0], 3), PANEL, np.uint8)
    _draw_caption(picture, "no camera picture")
    draw_lamps(picture, snapshot)
    return picture


def _draw_lines(picture: Picture, frame: Frame, lanes: Lanes, snapshot: Snapshot) -> None:
    height, width = frame.image.shape[:2]
    scale = np.array([picture.shape[1] / width, picture.shape[0] / height]) * (1 << _FRACTION_BITS)

    def points(line: LaneLine | None) -> NDArray[np.int32]:
        pixels = line_pixels(line, lanes, frame.intrinsics, (width, height)) if line else np.empty((0, 2))
        return np.asarray(np.round(pixels * scale), np.int32)

    departure = snapshot.warnings.departure if snapshot.warnings else Side.NONE
    colour = steering_colour(snapshot)
    left, right = points(lanes.left), points(lanes.right)
    doubtful = [line is not None and line.doubtful for line in (lanes.left, lanes.right)]
    if len(left) and len(right) and not any(doubtful):
        outline = np.vstack((_to_bottom(left, picture), left, right[::-1], _to_bottom(right, picture)))
        _tint(picture, outline, colour)
    polylines = [(points(line), PALE, 1) for line in (lanes.far_left, lanes.far_right)]
    for side, line, faint in zip(BOTH_SIDES, (left, right), doubtful, strict=True):
        polylines.append((line, PALE, 1) if faint else (line, AMBER, 6) if side is departure else (line, colour, 3))
    for line, paint, thickness in polylines:
        if len(line):
            cv2.polylines(picture, [line], False, paint, _scaled(picture, thickness), cv2.LINE_AA, _FRACTION_BITS)


def _tint(picture: Picture, outline: NDArray[np.int32], colour: Colour) -> None:
    top = int(np.clip(outline[:, 1].min() >> _FRACTION_BITS, 0, len(picture) - 1))
    road, moved = picture[top:], outline - np.array([0, top << _FRACTION_BITS], np.int32)
    filled = cv2.fillPoly(road.copy(), [moved], colour, cv2.LINE_8, _FRACTION_BITS)  # the lines hide its edges
    cv2.addWeighted(filled, LANE_OPACITY, road, 1 - LANE_OPACITY, 0, road)


def _draw_vehicles(picture: Picture, frame: Frame, lanes: Lanes) -> None:
    ratio = picture.shape[1] / frame.image.shape[1], picture.shape[0] / frame.image.shape[0]
    for seen in (each for each in lanes.vehicles if len(each.box) == 4):
        draw_vehicle(picture, np.multiply(seen.box, ratio * 2).tolist(), seen.x - lanes.mount.x)


def draw_vehicle(picture: Picture, box: Sequence[float], distance: float) -> None:
    """`distance` is from the camera. A box that is too small for its label goes without."""
    limit = 2 * picture.shape[1]
    left, top, right, bottom = (round(clamp(each, -limit, limit)) for each in np.nan_to_num(box).tolist())
    cv2.rectangle(picture, (left, top), (right, bottom), PALE, _scaled(picture, 1.5))
    if right - left >= _scaled(picture, 22):
        middle, across, down = (left + right) // 2, _scaled(picture, 22), _scaled(picture, 16)
        cv2.rectangle(picture, (middle - across, top - down), (middle + across, top), PANEL, cv2.FILLED)
        _write(picture, f"{distance:.{int(distance < 10)}f} m", (middle, top - down // 2), PALE)


def _to_bottom(line: NDArray[np.int32], picture: Picture) -> NDArray[np.int32]:
    """Where a line's near end leads at the picture's last row, so that the lane's fill reaches the corners."""
    bottom, reach = picture.shape[0] << _FRACTION_BITS, picture.shape[1] << _FRACTION_BITS
    (column, row), (across, down) = line[0], line[0] - line[min(3, len(line) - 1)]
    shift = clamp(float(across) * (bottom - row) / down, -reach, reach) if down > 0 else 0
    return np.array([column + shift, bottom], np.int32)


def draw_lamps(picture: Picture, snapshot: Snapshot) -> None:
    lamps = lamps_of(snapshot)
    margin, height = _scaled(picture, 6), _scaled(picture, 26)
    strip = picture[: height + 2 * margin]
    cv2.transform(strip, _DIMMED, strip)
    pitch = (picture.shape[1] - margin) / len(lamps)
    for index, (label, lit, colour) in enumerate(lamps):
        left, right = round(margin + index * pitch), round((index + 1) * pitch)
        if lit:
            cv2.rectangle(picture, (left, margin), (right, margin + height), colour, cv2.FILLED)
        _write(picture, label, ((left + right) // 2, margin + height // 2), PANEL if lit else UNLIT)


def _draw_caption(picture: Picture, text: str) -> None:
    middle, row = picture.shape[1] // 2, _scaled(picture, 58)
    across, down = _scaled(picture, 80), _scaled(picture, 11)
    cv2.rectangle(picture, (middle - across, row - down), (middle + across, row + down), PANEL, cv2.FILLED)
    _write(picture, text, (middle, row), AMBER)


def _write(picture: Picture, text: str, middle: tuple[int, int], colour: Colour) -> None:
    size = 0.48 * picture.shape[1] / DESIGN_WIDTH
    (width, height), _ = cv2.getTextSize(text, _FONT, size, 1)
    cv2.putText(
        picture, text, (middle[0] - width // 2, middle[1] + height // 2 - 1), _FONT, size, colour, 1, cv2.LINE_AA
    )


def _scaled(picture: Picture, pixels: float) -> int:
    return max(1, round(pixels * int(picture.shape[1]) / DESIGN_WIDTH))
