"""Finds a face's landmarks with Google's networks, in OpenCV."""

import math
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from lanewarden.driver.face_files import unpack
from lanewarden.errors import InputError
from lanewarden.signals import Picture

Landmarks = NDArray[np.float64]
"""478 points: column, row and depth, all in pixels of the picture. The last ten are the irises."""

OUTER_EYE_CORNERS = (33, 263)

_DETECTOR_SIZE, _EYE_SIZE = 128, 64
_EYE_MARGIN = 2.0  # times the eye's width; a wider crop reads more shut eyes as open
_EYE_OUTLINES = (  # from the outer corner along the lower lid to the inner one, and then the upper lid
    [33, 7, 163, 144, 145, 153, 154, 155, 133, 246, 161, 160, 159, 158, 157, 173],
    [263, 249, 390, 373, 374, 380, 381, 382, 362, 466, 388, 387, 386, 385, 384, 398],
)
_INNER_CORNER = 8
_FACE_MARGIN = 1.5  # the mesh expects a crop this much larger than the face
_LOOKS = (1.0, 0.6, 0.4)  # shares of the picture; the detector misses a face that is small in the whole of it

_Crop = tuple[float, float, float, float]
"""The middle's column and row, the side in pixels, and the roll."""


def _load(network: bytes) -> cv2.dnn.Net:
    return cv2.dnn.readNetFromTFLite(np.frombuffer(network, np.uint8))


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
        self._networks = networks = unpack(content, f"'driver.face_model': {path}")
        self._detector, self._mesh = _load(networks.detector), _load(networks.mesh)
        self._eye = None if networks.eye is None else _load(networks.eye)
        self._anchors = _anchors()
        self._crop: _Crop | None = None

    @property
    def sees_eyes_finely(self) -> bool:
        return self._eye is not None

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
        return points if points is None or self._eye is None else _with_finer_eyes(self._eye, picture, points)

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
        size = self._networks.mesh_size
        self._mesh.setInput(_cut_out(picture, crop, size))
        raw, presence = self._mesh.forward(self._networks.mesh_outputs)
        if not presence.item() > 0:
            return None
        points = np.asarray(raw, np.float64).reshape(-1, 3)
        return np.column_stack([_in_picture(points, crop, size), points[:, 2] * crop[2] / size])


def _in_picture(points: Landmarks, crop: _Crop, size: int) -> Landmarks:
    transform = _to_picture(crop, size)
    return points[:, :2] @ transform[:, :2].T + transform[:, 2]


def _with_finer_eyes(network: cv2.dnn.Net, picture: Picture, mesh: Landmarks) -> Landmarks:
    """The mesh guesses the lids from the whole face. This network looks at one eye, and at the other in a mirror."""
    points, irises = mesh.copy(), []
    for outline, mirrored in zip(_EYE_OUTLINES, (False, True), strict=True):
        outer, inner = mesh[outline[0]], mesh[outline[_INNER_CORNER]]
        middle, across = (outer + inner) / 2, outer - inner if mirrored else inner - outer
        crop = (middle[0], middle[1], _EYE_MARGIN * math.hypot(*across[:2]), math.atan2(across[1], across[0]))
        patch = _cut_out(picture, crop, _EYE_SIZE)
        network.setInput(np.ascontiguousarray(patch[..., ::-1]) if mirrored else patch)
        lids, iris = (
            np.asarray(each, np.float64).reshape(-1, 3)
            for each in network.forward(["output_eyes_contours_and_brows", "output_iris"])
        )
        found = np.vstack([lids[: len(outline)], iris])
        found[:, 0] = _EYE_SIZE - 1 - found[:, 0] if mirrored else found[:, 0]
        placed = np.column_stack([_in_picture(found, crop, _EYE_SIZE), np.full(len(found), middle[2])])
        points[outline] = placed[: len(outline)]
        points[[outline[0], outline[_INNER_CORNER]]] = outer, inner  # they also give the head's pose
        irises.append(placed[len(outline) :])
    return np.vstack([points, *irises])


def _around(points: Landmarks) -> _Crop:
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    across = points[OUTER_EYE_CORNERS[1]] - points[OUTER_EYE_CORNERS[0]]
    column, row = (low + high) / 2
    return column, row, _FACE_MARGIN * float((high - low).max()), math.atan2(across[1], across[0])
