"""Camera encodings, `CameraInfo` and odometry."""

import struct
from dataclasses import replace
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from lanewarden.errors import InputError
from lanewarden.signals import Frame, Intrinsics, VehicleState
from lanewarden_lab.bags.writer import bag_encoder
from lanewarden_ros import standard
from lanewarden_ros.codec import Encoder

WIDTH, HEIGHT = 32, 16
YELLOW, BLUE = (30, 200, 230), (200, 60, 40)
PICTURE = np.full((HEIGHT, WIDTH, 3), YELLOW, np.uint8)
PICTURE[:, WIDTH // 2 :] = BLUE
LENS = Intrinsics(640, 480, 500.0, 510.0, 320.0, 240.0, "plumb_bob", (-0.2, 0.1, 0.0, 0.0, 0.0))


def samples(encoding):
    """The picture's rows in an encoding, from the encoding's definition."""
    blue, green, red = PICTURE.astype(float).transpose(2, 0, 1)
    planes = {"b": blue, "g": green, "r": red, "a": 0 * red + 255}
    planes["y"] = 16 + 0.257 * red + 0.504 * green + 0.098 * blue
    planes["u"] = 128 - 0.148 * red - 0.291 * green + 0.439 * blue
    planes["v"] = 128 + 0.439 * red - 0.368 * green - 0.071 * blue
    if encoding in ("nv12", "nv21"):
        chroma = np.dstack([planes[name][::2, ::2] for name in ("uv" if encoding == "nv12" else "vu")])
        return np.vstack((planes["y"], chroma.reshape(HEIGHT // 2, -1)))
    name = {"yuv422": "uyvy", "yuv422_yuy2": "yuyv", "8UC3": "bgr"}.get(encoding, encoding.rstrip("168"))
    if name.startswith("bayer_"):
        return np.array([[planes[name[6 + v % 2 * 2 + u % 2]][v, u] for u in range(WIDTH)] for v in range(HEIGHT)])
    return np.dstack([planes[letter][:, :: 2 if "y" in name else 1] for letter in name]).reshape(HEIGHT, -1)


def image(encoding, rows, padding=0, big_endian=False):
    data = np.pad(rows.view(np.uint8), ((0, 0), (0, padding)), constant_values=77)
    return SimpleNamespace(
        encoding=encoding, width=WIDTH, height=HEIGHT, step=data.shape[1], is_bigendian=big_endian, data=data.tobytes()
    )


def assert_colours(picture):
    assert picture.shape == PICTURE.shape
    assert np.abs(picture[8, [4, -5]].astype(int) - (YELLOW, BLUE)).max() <= 4


FAMILIES = ("rgb", "bgr", "rgba", "bgra", "bayer_rggb", "bayer_bggr", "bayer_gbrg", "bayer_grbg")


@pytest.mark.parametrize("padding", [0, 5])
@pytest.mark.parametrize(
    "encoding", [*(f"{name}8" for name in FAMILIES), "8UC3", "yuv422", "uyvy", "yuv422_yuy2", "yuyv", "nv12", "nv21"]
)
def test_yellow_stays_yellow(encoding, padding):
    assert_colours(standard.decode_image(image(encoding, samples(encoding).round().astype(np.uint8), padding)))


@pytest.mark.parametrize(("order", "gain"), [("<", 256), (">", 256), ("<", 16), (">", 4)])
@pytest.mark.parametrize("family", ["rgb", "bayer_grbg"])
def test_words_in_either_byte_order_and_any_depth(family, order, gain):
    rows = (samples(f"{family}16") * gain).astype(f"{order}u2")
    assert_colours(standard.decode_image(image(f"{family}16", rows, 3, order == ">")))


def test_mono_is_grey():
    assert (standard.decode_image(image("mono8", PICTURE[..., 1].copy())) == PICTURE[..., 1:2]).all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"encoding": "32FC1"}, "unknown image encoding '32FC1'"),
        ({"step": 0}, "step is 0"),
        ({"data": b"abc"}, "short: 3 bytes"),
        ({"width": 0}, "limit"),
        ({"height": 8193}, "limit"),
        ({"encoding": "yuyv", "width": 31}, "even width"),
    ],
)
def test_a_bad_image_names_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        standard.decode_image(SimpleNamespace(**vars(image("bgr8", PICTURE.reshape(HEIGHT, -1))) | change))


@pytest.mark.parametrize(
    ("described", "suffix", "pixels"),
    [
        *((described, ".jpg", PICTURE) for described in ("jpeg", "jpg", "rgb8; jpeg compressed bgr8", "")),
        ("png", ".png", PICTURE),
        ("rgb8; png compressed rgb8", ".png", PICTURE[..., ::-1]),
        ("bayer_rggb8; png compressed ", ".png", samples("bayer_rggb8").astype(np.uint8)),
    ],
)
def test_compressed_formats(described, suffix, pixels):
    assert_colours(standard.decode_compressed(SimpleNamespace(format=described, data=cv2.imencode(suffix, pixels)[1])))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "neither JPEG nor PNG"),
        (cv2.imencode(".png", PICTURE)[1].tobytes()[:40], "cannot be decoded"),
        (b"\x89PNG" + bytes(12) + struct.pack(">II", 30_000, 30_000), "30000×30000"),
        (b"\xff\xd8\xff\xc0" + struct.pack(">HBHH", 17, 8, 9000, 100), "100×9000"),
    ],
)
def test_bad_compressed_bytes_name_their_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        standard.decode_compressed(SimpleNamespace(format="jpeg", data=data))


def test_camera_info_follows_binning_crop_and_rectification():
    info = standard.encode_camera_info(bag_encoder(), 1.0, LENS)
    cropped = replace(info, binning_x=2, binning_y=2, roi=replace(info.roi, y_offset=100, width=640, height=380))
    assert standard.decode_camera_info(cropped) == Intrinsics(320, 190, 250, 255, 160, 70, distortion=LENS.distortion)
    assert standard.decode_camera_info(replace(info, p=info.p / 2), rectified=True) == Intrinsics(
        640, 480, 250, 255, 160, 120
    )
    blank = replace(info, width=0, height=0, k=np.zeros(9), d=np.zeros(0), distortion_model="")
    assert standard.decode_camera_info(blank) == Intrinsics(0, 0, 0, 0, 0, 0)


def test_rclpy_carries_the_messages():
    wire = pytest.importorskip("rclpy.serialization")
    encoder = Encoder(lambda name: getattr(pytest.importorskip(name.split("/")[0] + ".msg"), name.split("/")[-1]))

    def sent(message):
        return wire.deserialize_message(wire.serialize_message(message), type(message))

    assert (standard.decode_image(sent(standard.encode_image(encoder, Frame(1.0, PICTURE)))) == PICTURE).all()
    assert standard.decode_camera_info(sent(standard.encode_camera_info(encoder, 1.0, LENS))) == LENS
    for state in (VehicleState(1.5, 20.0), VehicleState(1.5, 20.0, -0.1)):
        assert standard.decode_odometry(sent(standard.encode_odometry(encoder, state))) == state
