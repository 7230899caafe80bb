"""Notices a camera that shows nothing, or the same thing over and over."""

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.odometry import Motion
from lanewarden.signals import CameraHealth, Picture

THUMBNAIL = (128, 72)
MIN_SIDE = 32  # pixels
DETAIL_LEVEL = 5  # grey levels against the surroundings, after the sensor's noise is averaged away
FAINT_LEVEL, FAINT_TIME = 3, 1.5  # the same, and the s for which it will do
MIN_DETAIL_SHARE = 0.004
DARK, BRIGHT = 25, 230
FROZEN_TIME = 0.19  # s; video that was converted between frame rates repeats single frames
FROZEN_TIME_WITHOUT_SPEED = 1.0
STANDSTILL = 0.5  # m/s at full size


def is_picture(image: Array) -> bool:
    return image.dtype == np.uint8 and image.ndim == 3 and image.shape[2] == 3 and min(image.shape[:2]) >= MIN_SIDE


class PictureCheck:
    """`repeated` says whether the last picture was the one before it again, while the car may have moved."""

    def __init__(self) -> None:
        self._last: Array | None = None
        self._repeated_for, self._faint_for = 0.0, FAINT_TIME
        self.repeated = False

    def check(self, image: Picture, motion: Motion) -> tuple[CameraHealth, str]:
        if not is_picture(image):
            return CameraHealth.BLIND, f"the picture is unusable: {image.dtype} of shape {image.shape}"
        thumbnail = cv2.resize(image, THUMBNAIL, interpolation=cv2.INTER_LINEAR)
        same = self._last is not None and np.array_equal(thumbnail, self._last)
        self._last = thumbnail
        standing = motion.distance is not None and abs(motion.distance) <= STANDSTILL * motion.duration
        self.repeated = same and not standing
        if not same:
            self._repeated_for = 0.0
        elif not standing:  # a standing car's picture may well not change, but stopping mends no frozen camera
            self._repeated_for += motion.duration
        grey = cv2.resize(
            cv2.cvtColor(thumbnail, cv2.COLOR_BGR2GRAY), None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA
        )
        grey = cv2.blur(grey, (3, 3))
        if not self._has_detail(grey, motion.duration):
            level = grey.mean()
            looks = "black" if level < DARK else "white" if level > BRIGHT else "blank"
            return CameraHealth.BLIND, f"the picture is {looks}: the camera is covered, dazzled or in the dark"
        if self._repeated_for > (FROZEN_TIME_WITHOUT_SPEED if motion.distance is None else FROZEN_TIME):
            return CameraHealth.FROZEN, "the camera repeats the same picture"
        return CameraHealth.OK, ""

    def _has_detail(self, grey: Array, seconds: float) -> bool:
        """Less will do for a while. On a dark road the detail comes and goes with each dash, and the lamp must not."""
        contrast, least = cv2.absdiff(grey, cv2.blur(grey, (7, 7))), MIN_DETAIL_SHARE * grey.size
        self._faint_for = 0.0 if np.count_nonzero(contrast >= DETAIL_LEVEL) >= least else self._faint_for + seconds
        return bool(self._faint_for < FAINT_TIME and np.count_nonzero(contrast >= FAINT_LEVEL) >= least)
