"""Turns the pictures of a camera that hangs upside down, or on its side. The lane model knows only upright roads."""

import math
from typing import cast

import cv2

from lanewarden.signals import Frame, Intrinsics, Picture

QUARTER_TURN = math.pi / 2

_ROTATIONS = {1: cv2.ROTATE_90_CLOCKWISE, 2: cv2.ROTATE_180, 3: cv2.ROTATE_90_COUNTERCLOCKWISE}


def quarter_turns(roll: float) -> int:
    """By how many a picture must be turned clockwise, for a camera with this roll."""
    return round(roll / QUARTER_TURN) if math.isfinite(roll) else 0


def upright(frame: Frame, turns: int) -> Frame:
    if not turns % 4:
        return frame
    lens = frame.intrinsics
    for _ in range(turns % 4):
        lens = lens and _turned(lens)
    return Frame(frame.stamp, cast(Picture, cv2.rotate(frame.image, _ROTATIONS[turns % 4])), lens)


def _turned(lens: Intrinsics) -> Intrinsics:
    terms = lens.distortion
    if lens.model != "equidistant" and len(terms) >= 4:
        terms = (*terms[:2], terms[3], -terms[2], *terms[4:])  # the tangential pair turns with the picture
    return Intrinsics(lens.height, lens.width, lens.fy, lens.fx, lens.height - 1 - lens.cy, lens.cx, lens.model, terms)
