"""Reads a camera calibration: ROS's YAML and INI forms, Kalibr's, OpenCV's, and an echoed `CameraInfo`."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lanewarden.errors import InputError
from lanewarden.signals import Intrinsics, LensModel
from lanewarden.textfiles import parse_yaml, read_text

_MODELS: dict[str, LensModel] = {
    **dict.fromkeys(("", "none", "plumb_bob", "radtan", "radial_tangential", "brown_conrady", "pinhole"), "plumb_bob"),
    **dict.fromkeys(("rational_polynomial", "rational"), "rational_polynomial"),
    **dict.fromkeys(("equidistant", "equi", "fisheye", "kannala_brandt"), "equidistant"),
}
_PLUMB_BOB_COUNT = 5
_FISHEYE_COUNT = 4
_MAX_COEFFICIENTS = 14

# The names that each value goes by, in lower case and without separators.
_MATRIX = ("cameramatrix", "k", "mtx", "intrinsicmatrix", "intrinsics")
_DISTORTION = ("distortioncoefficients", "distortioncoeffs", "distcoeffs", "distcoeff", "distortion", "dist", "d")
_WIDTH = ("imagewidth", "width")
_HEIGHT = ("imageheight", "height")
_SIZE = ("resolution", "imagesize")


def lens_model(name: str, coefficients: Sequence[float]) -> LensModel:
    """The lens model of that name. Some drivers label a rational model `plumb_bob`; the count gives it away."""
    model = _MODELS.get(name.strip().lower().replace("-", "_"))
    if model is None:
        raise InputError(f"unknown distortion model {name[:40]!r} (known: plumb_bob, rational_polynomial, equidistant)")
    limit = _FISHEYE_COUNT if model == "equidistant" else _MAX_COEFFICIENTS
    if any(coefficients[limit:]):
        raise InputError(f"the {model} model takes at most {limit} distortion coefficients, not {len(coefficients)}")
    return "rational_polynomial" if model == "plumb_bob" and len(coefficients) > _PLUMB_BOB_COUNT else model


def read_calibration(path: Path | str) -> Intrinsics:
    """The one camera that the file describes."""
    text = read_text(Path(path))
    is_ini = re.search(r"^\s*\[image\]\s*$", text, re.MULTILINE | re.IGNORECASE)
    document = text if is_ini else parse_yaml(_without_opencv_marks(text), path)
    try:
        return _intrinsics(_camera_in(_ini_keys(text) if is_ini else document))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _without_opencv_marks(text: str) -> str:
    return re.sub(r"^%YAML[: ].*$|!!opencv-[\w-]+", "", text, flags=re.MULTILINE)


def _ini_keys(text: str) -> dict[str, list[str]]:
    """In ROS's INI form, a line of words names the numbers on the lines below it."""
    keys: dict[str, list[str]] = {}
    values: list[str] = []
    for line in text.splitlines():
        words = re.split(r"[#;]", line)[0].split()
        if not words or words[0].startswith("["):
            continue
        if not words[0][0].isalpha() or words[0].lower() in ("nan", "inf"):
            values += words
        elif (name := " ".join(words)) in keys:
            raise InputError(f"'{name}' is given twice; keep one camera in the file")
        else:
            values = keys[name] = []
    return keys


def _camera_in(document: Any) -> dict[str, Any]:
    """The keys of the camera: at the top, or under its name as Kalibr writes them."""
    if not isinstance(document, Mapping):
        raise InputError("not a camera calibration: it holds no 'key: value' lines")
    for level in ({"": document}, document):
        cameras = {str(name): keys for name, entry in level.items() if (keys := _camera_keys(entry))}
        if len(cameras) > 1:
            raise InputError(f"it describes several cameras ({', '.join(cameras)}); keep one in the file")
        if cameras:
            return cameras.popitem()[1]
    raise InputError("not a camera calibration: 'camera_matrix' is missing")


def _camera_keys(entry: Any) -> dict[str, Any] | None:
    if not isinstance(entry, Mapping):
        return None
    keys = {re.sub(r"[\s_-]", "", str(key).lower()): value for key, value in entry.items()}
    return keys if any(name in keys for name in _MATRIX) else None


def _intrinsics(keys: Mapping[str, Any]) -> Intrinsics:
    if str(keys.get("cameramodel", "pinhole")).lower() != "pinhole":
        raise InputError(f"camera model {str(keys['cameramodel'])[:40]!r} is not supported; calibrate as pinhole")
    matrix = _numbers(keys, _MATRIX, "camera_matrix")
    if len(matrix) not in (4, 9):
        raise InputError(f"'camera_matrix' needs 9 numbers (Kalibr's 'intrinsics' 4), not {len(matrix)}")
    if len(matrix) == 9 and any(matrix[6:8]):
        raise InputError("the last row of 'camera_matrix' must be 0, 0, 1; is it transposed?")
    fx, fy, cx, cy = matrix if len(matrix) == 4 else (matrix[index] for index in (0, 4, 2, 5))
    if min(fx, fy) <= 0:
        raise InputError("the focal lengths in 'camera_matrix' must be above zero; is the camera uncalibrated?")
    size = _numbers(keys, _WIDTH, "image_width") + _numbers(keys, _HEIGHT, "image_height")
    size = size or _numbers(keys, _SIZE, "resolution")
    if len(size) != 2 or not all(side > 0 and side.is_integer() for side in size):
        raise InputError("'image_width' and 'image_height' must be given, as whole numbers above zero")
    name = "fisheye" if keys.get("fisheyemodel") else str(keys.get("distortionmodel") or "")
    if not name and len(matrix) == 4:
        raise InputError("'distortion_model' is missing; Kalibr's four coefficients may be radtan or equidistant")
    if not any(key in keys for key in _DISTORTION) and name.lower() != "none":
        raise InputError("'distortion_coefficients' is missing; give [] for a lens with no distortion")
    distortion = _numbers(keys, _DISTORTION, "distortion_coefficients")
    if 0 < len(distortion) < _FISHEYE_COUNT:
        raise InputError(f"'distortion_coefficients' needs at least {_FISHEYE_COUNT} numbers, not {len(distortion)}")
    return Intrinsics(int(size[0]), int(size[1]), fx, fy, cx, cy, lens_model(name, distortion), distortion)


def _numbers(keys: Mapping[str, Any], names: Sequence[str], shown: str) -> tuple[float, ...]:
    """The numbers under the first of `names`: one, a list, rows, or a matrix with `data`."""
    value: Any = next((keys[name] for name in names if keys.get(name) is not None), [])
    value = value.get("data") if isinstance(value, Mapping) else value
    rows = value if isinstance(value, list) else [value]
    numbers = []
    for item in (item for row in rows for item in (row if isinstance(row, list) else [row])):
        try:
            number = float(item) if isinstance(item, str | int | float) and not isinstance(item, bool) else math.nan
        except (ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            got = repr(item[:20]) if isinstance(item, str) else f"a {type(item).__name__} that is not one"
            raise InputError(f"'{shown}' should hold finite numbers (got {got})")
        numbers.append(number)
    return tuple(numbers)
