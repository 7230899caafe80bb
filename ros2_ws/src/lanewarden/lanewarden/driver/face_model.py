"""Runs Google's Face Landmarker v2 in OpenCV. The user supplies the file; it is not part of Lanewarden."""

import hashlib
import io
import math
import zipfile
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from lanewarden.errors import InputError
from lanewarden.signals import Picture

SHA256 = "64184e229b263107bc2b804c6625db1341ff2bb731874b0bcc2fe6544e0bc9ff"

Landmarks = NDArray[np.float64]
"""478 points: column, row and depth, all in pixels of the picture."""

OUTER_EYE_CORNERS = (33, 263)

_DETECTOR_SIZE, _MESH_SIZE = 128, 256
_FACE_MARGIN = 1.5  # the mesh expects a crop this much larger than the face
_LOOKS = (1.0, 0.6, 0.4)  # shares of the picture; the detector misses a face that is small in the whole of it

_Crop = tuple[float, float, float, float]
"""The middle's column and row, the side in pixels, and the roll."""


def check_model(content: bytes, source: object) -> None:
    if (found := hashlib.sha256(content).hexdigest()) != SHA256:
        raise InputError(f"{source} is not Face Landmarker v2: its SHA-256 begins {found[:12]}, not {SHA256[:12]}")


def _anchors() -> NDArray[np.float64]:
    """The detector's 896 reference points: two to each cell of a grid of 16, then six to each of a grid of 8."""
    grids = ((16, 2), (8, 6))
    return np.array(
        [((x + 0.5) / n, (y + 0.5) / n) for n, each in grids for y in range(n) for x in range(n) for _ in range(each)]
    )


def _to_picture(crop: _Crop, size: int) -> NDArray[np.float64]:
    column, row, side, roll = crop
    cos, sin = side / size * math.cos(roll), side / size * math.sin(roll)
    return np.array([[cos, -sin, column - (cos - sin) * size / 2], [sin, cos, row - (sin + cos) * size / 2]])


def _cut_out(picture: Picture, crop: _Crop, size: int) -> NDArray[np.float32]:
    """As RGB planes from 0 to 1. A large crop is sampled finer first, against aliasing."""
    fine = size * max(1, min(4, round(crop[2] / size)))
    patch = cv2.warpAffine(
        picture, _to_picture(crop, fine), (fine, fine), flags=cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR
    )
    patch = cv2.resize(patch, (size, size), interpolation=cv2.INTER_AREA)
    return np.ascontiguousarray(patch[None, :, :, ::-1].transpose(0, 3, 1, 2), dtype=np.float32) / np.float32(255)


class FaceModel:
    """Finds the largest face, and then follows it from picture to picture."""

    def __init__(self, path: Path) -> None:
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"'driver.face_model': cannot read {path}: {error.strerror}") from error
        check_model(content, f"'driver.face_model': {path}")
        with zipfile.ZipFile(io.BytesIO(content)) as bundle:
            self._detector, self._mesh = (
                cv2.dnn.readNetFromTFLite(np.frombuffer(bundle.read(f"{name}.tflite"), np.uint8))
                for name in ("face_detector", "face_landmarks_detector")
            )
        self._anchors = _anchors()
        self._crop: _Crop | None = None

    def forget(self) -> None:
        """The next picture has nothing to do with the last."""
        self._crop = None

    def find(self, picture: Picture) -> Landmarks | None:
        points = self._fit(picture, self._crop) if self._crop else None
        for share in _LOOKS:
            if (
                points is None
                and (crop := self._detect(picture, share))
                and (rough := self._fit(picture, crop)) is not None
            ):
                points = self._fit(picture, _around(rough))
        self._crop = None if points is None else _around(points)
        return points

    def _detect(self, picture: Picture, share: float) -> _Crop | None:
        rows, columns = picture.shape[:2]
        side = share * max(rows, columns)
        self._detector.setInput(2 * _cut_out(picture, (columns / 2, rows / 2, side, 0.0), _DETECTOR_SIZE) - 1)
        boxes, logits = (np.asarray(out)[0] for out in self._detector.forward(["regressors", "classificators"]))
        found = np.flatnonzero(logits[:, 0] > 0)
        if not found.size:
            return None
        large = found[boxes[found, 2] >= 0.8 * boxes[found, 2].max()]
        best = large[logits[large, 0].argmax()]
        box = boxes[best] / _DETECTOR_SIZE
        x, y = (self._anchors[best] + box[:2] - 0.5) * side
        roll = math.atan2(box[7] - box[5], box[6] - box[4])
        return columns / 2 + x, rows / 2 + y, _FACE_MARGIN * float(box[2]) * side, roll

    def _fit(self, picture: Picture, crop: _Crop) -> Landmarks | None:
        self._mesh.setInput(_cut_out(picture, crop, _MESH_SIZE))
        raw, presence = self._mesh.forward(["Identity", "Identity_1"])
        if not presence.item() > 0:
            return None
        points = np.asarray(raw, np.float64).reshape(-1, 3)
        transform = _to_picture(crop, _MESH_SIZE)
        flat = points[:, :2] @ transform[:, :2].T + transform[:, 2]
        return np.column_stack([flat, points[:, 2] * crop[2] / _MESH_SIZE])


def _around(points: Landmarks) -> _Crop:
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    across = points[OUTER_EYE_CORNERS[1]] - points[OUTER_EYE_CORNERS[0]]
    column, row = (low + high) / 2
    return column, row, _FACE_MARGIN * float((high - low).max()), math.atan2(across[1], across[0])
