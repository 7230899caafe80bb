"""The file of face models that the user supplies: a zip of Google's networks, which are not part of Lanewarden."""

import hashlib
import io
import zipfile
import zlib
from dataclasses import dataclass

from lanewarden.errors import InputError

NETWORKS = {
    "face_detection_short_range.tflite": "bbff11cebd1eb27a1e004cae0b0e63ec8c551cbf34a4451148b4908b8db3eca8",
    "face_landmark.tflite": "1055cb9d4a9ca8b8c688902a3a5194311138ba256bcc94e336d8373a5f30c814",
    "iris_landmark.tflite": "d1744d2a09c25f501d39eba4faff47e53ecca8852c5ce19bce8eeac39357521f",
}
"""MediaPipe's detector, face mesh and eye network, each with its SHA-256."""

_LANDMARKER = "64184e229b263107bc2b804c6625db1341ff2bb731874b0bcc2fe6544e0bc9ff"  # face_landmarker.task, as a whole
_LARGEST = 10_000_000  # bytes of one network


@dataclass(frozen=True)
class FaceNetworks:
    detector: bytes
    mesh: bytes
    mesh_size: int  # pixels
    mesh_outputs: tuple[str, str]  # the points, and whether there is a face
    eye: bytes | None  # Face Landmarker v2 has none, and its mesh misses most shut eyes in a small face


def unpack(content: bytes, source: object) -> FaceNetworks:
    digest = hashlib.sha256(content).hexdigest()
    if digest == _LANDMARKER:
        detector, mesh = _members(content, ["face_detector.tflite", "face_landmarks_detector.tflite"])
        return FaceNetworks(detector, mesh, 256, ("Identity", "Identity_1"), None)
    networks = _members(content, list(NETWORKS))
    if [hashlib.sha256(each).hexdigest() for each in networks] != list(NETWORKS.values()):
        raise InputError(f"{source} is not a file of `lanewarden face-model`: its SHA-256 begins {digest[:12]}")
    return FaceNetworks(networks[0], networks[1], 192, ("conv2d_21", "conv2d_31"), networks[2])


def _members(content: bytes, names: list[str]) -> list[bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as bundle:
            return [bundle.read(name) for name in names if bundle.getinfo(name).file_size < _LARGEST]
    except (zipfile.BadZipFile, KeyError, zlib.error):
        return []
