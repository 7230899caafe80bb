"""The pixels of `sensor_msgs/Image` and `CompressedImage`, in any encoding, as blue, green and red bytes."""

import re
import struct
from dataclasses import dataclass
from typing import Any, cast

import cv2
import numpy as np
from numpy.typing import NDArray

from lanewarden.errors import InputError
from lanewarden.signals import Picture

MAX_SIDE = 8192
"""The most pixels that a picture may have along either side."""
MIN_SIDE = 2

_SENSOR_BITS = (10, 12, 16)  # drivers put 10- and 12-bit samples into 16-bit words unscaled


@dataclass(frozen=True)
class _Layout:
    channels: int
    conversion: int | None
    sample_bytes: int = 1


# OpenCV names a Bayer pattern by its second row, ROS by its first. The edge-aware kind keeps thin, far paint in place.
_BAYER = {
    "bayer_rggb": cv2.COLOR_BayerBG2BGR_EA,
    "bayer_bggr": cv2.COLOR_BayerRG2BGR_EA,
    "bayer_gbrg": cv2.COLOR_BayerGR2BGR_EA,
    "bayer_grbg": cv2.COLOR_BayerGB2BGR_EA,
}
_FAMILIES = {
    "bgr": (3, None),
    "rgb": (3, cv2.COLOR_RGB2BGR),
    "bgra": (4, cv2.COLOR_BGRA2BGR),
    "rgba": (4, cv2.COLOR_RGBA2BGR),
    "mono": (1, cv2.COLOR_GRAY2BGR),
    **{name: (1, conversion) for name, conversion in _BAYER.items()},
}
_PACKED = {f"{name}{8 * size}": _Layout(*family, size) for name, family in _FAMILIES.items() for size in (1, 2)}
_PACKED |= {
    f"{bits}uc{_FAMILIES[name][0]}": _PACKED[f"{name}{bits}"] for name in ("mono", "bgr", "bgra") for bits in (8, 16)
}
_PACKED |= dict.fromkeys(("yuv422", "uyvy"), _Layout(2, cv2.COLOR_YUV2BGR_UYVY))
_PACKED |= dict.fromkeys(("yuv422_yuy2", "yuyv"), _Layout(2, cv2.COLOR_YUV2BGR_YUY2))
_PLANAR = {"nv12": cv2.COLOR_YUV2BGR_NV12, "nv21": cv2.COLOR_YUV2BGR_NV21}

_JPEG_FRAME_MARKERS = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


def check_size(width: int, height: int) -> None:
    if min(width, height) < MIN_SIDE or max(width, height) > MAX_SIDE:
        raise InputError(f"a picture of {width}×{height} is outside the limit of {MIN_SIDE} to {MAX_SIDE} a side")


def decode_image(message: Any) -> Picture:
    """The picture in a `sensor_msgs/Image`. It may share the message's memory."""
    encoding, width, height = str(message.encoding).strip().lower(), int(message.width), int(message.height)
    if encoding not in _PACKED and encoding not in _PLANAR and encoding != "nv24":
        raise InputError(f"unknown image encoding {str(message.encoding)[:40]!r}")
    check_size(width, height)
    if encoding not in _PACKED:
        return _decode_planar(message, encoding, width, height)
    layout = _PACKED[encoding]
    if layout.channels == 2 and width % 2:
        raise InputError(f"a {encoding} image needs an even width, not {width}")
    pixels = _rows(message, height, width * layout.channels * layout.sample_bytes)
    if layout.sample_bytes == 2:
        pixels = _to_bytes(pixels.view(">u2" if message.is_bigendian else "<u2"))
    pixels = pixels.reshape(height, width, layout.channels)
    return pixels if layout.conversion is None else _convert(pixels, layout.conversion)


def decode_compressed(message: Any) -> Picture:
    """The picture in a `sensor_msgs/CompressedImage`. The bytes decide whether it is JPEG or PNG."""
    described = str(message.format).lower()
    if "compresseddepth" in described:
        raise InputError("a compressed depth image is not a camera picture")
    data = _byte_array(message.data)
    if _stated_size(data) is None:
        raise InputError(f"the bytes of a compressed image (format {described[:40]!r}) are neither JPEG nor PNG")
    pattern = next((conversion for name, conversion in _BAYER.items() if described.startswith(name)), None)
    if pattern is not None and not re.search(r"compressed\s+(bgr|rgb)", described):
        return _convert(decode_bytes(data, cv2.IMREAD_GRAYSCALE), pattern)
    picture = decode_bytes(data, cv2.IMREAD_COLOR | cv2.IMREAD_IGNORE_ORIENTATION)
    return _convert(picture, cv2.COLOR_RGB2BGR) if re.search(r"compressed\s+rgb", described) else picture


def decode_bytes(data: NDArray[np.uint8], flags: int = cv2.IMREAD_COLOR) -> Picture:
    """The picture in the bytes of a picture file. A JPEG or PNG past the size limit is refused unread."""
    if size := _stated_size(data):
        check_size(*size)
    try:
        picture = cv2.imdecode(data, flags)
    except cv2.error:
        picture = None
    if picture is None:
        raise InputError("the picture's bytes cannot be decoded")
    check_size(picture.shape[1], picture.shape[0])
    return cast(Picture, picture)


def _decode_planar(message: Any, encoding: str, width: int, height: int) -> Picture:
    if encoding in _PLANAR:
        if width % 2 or height % 2:
            raise InputError(f"an {encoding} image needs even sides, not {width}×{height}")
        return _convert(_rows(message, height * 3 // 2, width), _PLANAR[encoding])
    planes = _rows(message, height * 3, width, keep_padding=True)
    chroma = planes[height:].reshape(height, -1)[:, : 2 * width].reshape(height, width, 2)
    return _convert(np.dstack((planes[:height, :width], chroma)), cv2.COLOR_YUV2BGR)


def _rows(message: Any, count: int, row_bytes: int, keep_padding: bool = False) -> NDArray[np.uint8]:
    data, step = _byte_array(message.data), int(message.step)
    if step < row_bytes:
        raise InputError(f"the image's step is {step}, but a row of {message.encoding} needs {row_bytes} bytes")
    if data.size < count * step:
        raise InputError(f"the image's data is short: {data.size} bytes of {count * step}")
    rows = data[: count * step].reshape(count, step)
    return rows if keep_padding else np.ascontiguousarray(rows[:, :row_bytes])


def _byte_array(data: Any) -> NDArray[np.uint8]:
    return np.asarray(data, np.uint8) if isinstance(data, np.ndarray | list) else np.frombuffer(data, np.uint8)


def _to_bytes(words: NDArray[Any]) -> NDArray[np.uint8]:
    bits = next(bits for bits in _SENSOR_BITS if int(words.max()) < 1 << bits)
    return (words >> (bits - 8)).astype(np.uint8)


def _convert(pixels: NDArray[Any], conversion: int) -> Picture:
    return cast(Picture, cv2.cvtColor(pixels, conversion))


def _stated_size(data: NDArray[np.uint8]) -> tuple[int, int] | None:
    """The width and height in the header of a PNG or JPEG; None for anything else."""
    view = np.ascontiguousarray(data).data
    if bytes(view[:4]) == b"\x89PNG" and len(view) >= 24:
        width, height = struct.unpack_from(">II", view, 16)
        return width, height
    at = 2 if bytes(view[:2]) == b"\xff\xd8" else len(view)
    while at + 9 <= len(view) and view[at] == 0xFF:
        marker, length, _, height, width = struct.unpack_from(">BHBHH", view, at + 1)
        if marker in _JPEG_FRAME_MARKERS:
            return width, height
        at += 1 if marker == 0xFF else 2 + length
    return None
