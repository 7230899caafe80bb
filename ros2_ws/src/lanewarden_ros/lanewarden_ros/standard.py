"""Standard ROS messages to and from signals, for rclpy's message classes and those of `rosbags` alike."""

import array
import math
import re
from dataclasses import is_dataclass
from typing import Any

import cv2
import numpy as np

from lanewarden.errors import InputError
from lanewarden.perception.calibration_files import lens_model
from lanewarden.signals import Frame, Intrinsics, Picture
from lanewarden_ros.codec import Encoder
from lanewarden_ros.images import decode_compressed, decode_image
from lanewarden_ros.odometry import ODOMETRY, decode_odometry, encode_odometry

__all__ = [
    "CAMERA_INFO",
    "COMPRESSED_IMAGE",
    "IMAGE",
    "ODOMETRY",
    "decode_camera_info",
    "decode_compressed",
    "decode_image",
    "decode_odometry",
    "decode_picture",
    "encode_camera_info",
    "encode_compressed",
    "encode_image",
    "encode_odometry",
    "is_rectified",
]

IMAGE = "sensor_msgs/msg/Image"
COMPRESSED_IMAGE = "sensor_msgs/msg/CompressedImage"
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"

CAMERA_FRAME = "camera"
JPEG_QUALITY = 92


def is_rectified(topic: str) -> bool:
    """Whether the topic is named as image_proc names pictures that it has undistorted."""
    return bool(re.search(r"[/_]rect(ified)?(\b|_)", topic))


def decode_camera_info(message: Any, rectified: bool = False) -> Intrinsics:
    """The calibration, for the pictures as they are sent: after any crop and binning. All zero stays all zero.

    With `rectified`, it is that of the undistorted pictures, such as those on `image_rect`.
    """
    matrix, projection, distortion = (getattr(message, name) for name in ("kpd" if hasattr(message, "k") else "KPD"))
    rectified = rectified and bool(projection[0])
    fx, fy, cx, cy = map(float, np.take(projection, (0, 5, 2, 6)) if rectified else np.take(matrix, (0, 4, 2, 5)))
    coefficients = () if rectified else tuple(map(float, distortion))
    if not all(map(math.isfinite, (fx, fy, cx, cy, *coefficients))):
        raise InputError("CameraInfo holds a number that is not finite")
    width, height, crop = int(message.width), int(message.height), message.roi
    if fx and crop.width and crop.height:
        width, height, cx, cy = int(crop.width), int(crop.height), cx - crop.x_offset, cy - crop.y_offset
    across, down = max(1, int(message.binning_x)), max(1, int(message.binning_y))
    model = lens_model("" if rectified else str(message.distortion_model), coefficients)
    return Intrinsics(
        width // across, height // down, fx / across, fy / down, cx / across, cy / down, model, coefficients
    )


def decode_picture(message: Any) -> Picture:
    """The picture in an `Image` or a `CompressedImage`."""
    return decode_compressed(message) if hasattr(message, "format") else decode_image(message)


def encode_image(encoder: Encoder, frame: Frame) -> Any:
    height, width = frame.image.shape[:2]
    kind = encoder.message_class(IMAGE)
    return kind(
        header=encoder.header(frame.stamp, CAMERA_FRAME),
        height=height,
        width=width,
        encoding="bgr8",
        is_bigendian=0,
        step=3 * width,
        data=_bytes_for(kind, frame.image),
    )


def encode_compressed(encoder: Encoder, frame: Frame) -> Any:
    _, jpeg = cv2.imencode(".jpg", frame.image, (cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY))
    kind = encoder.message_class(COMPRESSED_IMAGE)
    header = encoder.header(frame.stamp, CAMERA_FRAME)
    return kind(header=header, format="bgr8; jpeg compressed bgr8", data=_bytes_for(kind, jpeg))


def encode_camera_info(encoder: Encoder, stamp: float, intrinsics: Intrinsics) -> Any:
    matrix = np.array([[intrinsics.fx, 0, intrinsics.cx], [0, intrinsics.fy, intrinsics.cy], [0, 0, 1]], float)
    kind, region = encoder.message_class(CAMERA_INFO), encoder.message_class("sensor_msgs/msg/RegionOfInterest")
    return kind(
        header=encoder.header(stamp, CAMERA_FRAME),
        height=intrinsics.height,
        width=intrinsics.width,
        distortion_model=intrinsics.model,
        d=np.array(intrinsics.distortion, float) if is_dataclass(kind) else array.array("d", intrinsics.distortion),
        k=matrix.ravel(),
        r=np.eye(3).ravel(),
        p=np.hstack((matrix, np.zeros((3, 1)))).ravel(),
        binning_x=0,
        binning_y=0,
        roi=region(x_offset=0, y_offset=0, height=0, width=0, do_rectify=False),
    )


def _bytes_for(kind: Any, pixels: Any) -> Any:
    """`rosbags`' classes are dataclasses and take an ndarray. rclpy checks each byte of all but an `array`."""
    flat = np.ascontiguousarray(pixels, np.uint8).reshape(-1)
    if is_dataclass(kind):
        return flat
    data = array.array("B")
    data.frombytes(flat.data)
    return data
