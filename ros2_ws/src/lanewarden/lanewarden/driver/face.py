"""What one picture shows of a face."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from lanewarden.driver.face_model import OUTER_EYE_CORNERS, Landmarks
from lanewarden.signals import Picture
from lanewarden.units import clamp

# Indices into the face mesh.
_EYE_CORNERS = ((33, 133), (263, 362))
_EYELIDS = (((160, 144), (159, 145), (158, 153)), ((387, 373), (386, 374), (385, 380)))
_IRISES = (468, 473)
_CHEEKS = (50, 280)
_FOREHEAD, _CHIN = 10, 152

_EYE_WIDTH = 2.4  # times the eyeball's radius


@dataclass(frozen=True, slots=True)
class Face:
    opening: float  # between the lids over the eye's width
    pitch: float  # against the camera, down positive
    yaw: float  # to the driver's left, in a picture that is not mirrored
    brightness: float  # of the cheeks, 0 to 255
    eye_brightness: float  # of the lightest parts of the eyes, as a share of that
    eye_yaw: float = 0.0  # of the eyes in the head, with the sign of `yaw`


def measure(picture: Picture, points: Landmarks) -> Face:
    def span(pair: tuple[int, int]) -> float:
        return max(float(np.linalg.norm(points[pair[0]] - points[pair[1]])), 1e-6)

    openings = [
        sum(map(span, lids)) / len(lids) / span(corners) for lids, corners in zip(_EYELIDS, _EYE_CORNERS, strict=True)
    ]
    down, across = points[_CHIN] - points[_FOREHEAD], points[OUTER_EYE_CORNERS[1]] - points[OUTER_EYE_CORNERS[0]]
    size = span(_EYE_CORNERS[0])
    cheeks = max(1.0, *(float(np.median(_grey(picture, points[index], size, size))) for index in _CHEEKS))
    eyes = [_grey(picture, points[list(corners)].mean(axis=0), size, size / 2) for corners in _EYE_CORNERS]
    return Face(
        opening=sum(openings) / 2,
        pitch=math.atan2(down[2], math.hypot(down[0], down[1])),
        yaw=math.atan2(across[2], math.hypot(across[0], across[1])),
        brightness=cheeks,
        eye_brightness=max(float(np.percentile(eye, 80)) for eye in eyes) / cheeks,
        eye_yaw=_eye_yaw(points),
    )


def _eye_yaw(points: Landmarks) -> float:
    """From how far the irises are from the middle between the eyes' corners."""
    across = (points[OUTER_EYE_CORNERS[1]] - points[OUTER_EYE_CORNERS[0]])[:2]
    shift = sum(
        points[iris, :2] - points[list(eye), :2].mean(axis=0) for iris, eye in zip(_IRISES, _EYE_CORNERS, strict=True)
    )
    widths = sum(abs(float((points[one, :2] - points[other, :2]) @ across)) for one, other in _EYE_CORNERS)
    return math.asin(clamp(_EYE_WIDTH * float(shift @ across) / max(widths, 1e-6), -1.0, 1.0))


def _grey(picture: Picture, middle: Landmarks, width: float, height: float) -> Landmarks:
    rows, columns = picture.shape[:2]
    centre = (float(np.clip(middle[0], 0, columns - 1)), float(np.clip(middle[1], 0, rows - 1)))
    patch = cv2.getRectSubPix(picture, (max(3, round(width)), max(3, round(height))), centre)
    return np.asarray(patch.mean(axis=2), np.float64)
