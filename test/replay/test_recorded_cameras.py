"""Cameras as people record them: as video streams, placed by TF, and hanging any way up."""

import subprocess
import sys
from fractions import Fraction
from functools import cache

import av
import numpy as np
import pytest
from sample_bags import column

from foreign_bags import OPTICAL, header, make, stamp, transforms, write
from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.signals import VehicleState
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.replay import choose_config, replay_drive
from lanewarden_lab.replay.opening import open_source
from lanewarden_lab.replay.source import Shot
from lanewarden_lab.sim.scenario import make_scenario

MOUNT = {"position": [2.1, 0.25, 1.55], "pitch_deg": 4.5, "yaw_deg": -1.5}
LINKS = [
    ("base_footprint", "base_link", (0, 0, 0.3), ()),
    ("base_link", "roof", (2, 0, 1.2), ()),
    ("roof", "camera", (0.1, 0.25, 0.05), (0, 4.5, -1.5)),
]


@cache
def filmed():
    """A slow drift in a lane that is not of the usual width: each picture, its truth, and the motion."""
    config = load_config(overrides={"camera": MOUNT})
    keys = {
        "duration": 3,
        "road": {"lane_width": 3.2},
        "driver": [{"at": 0, "drift": {"side": "left", "lateral_speed": 0.2}}],
    }
    cycles = list(drive(make_scenario(keys, config), config, "camera"))
    states = [each for cycle in cycles for each in cycle.sensed if isinstance(each, VehicleState)]
    return [
        (
            frame,
            min(cycles, key=lambda each: abs(each.now - frame.stamp)).truth,
            min(states, key=lambda each: abs(each.stamp - frame.stamp)),
        )
        for frame in filter(None, (cycle.frame for cycle in cycles))
    ]


def encoded(pictures, codec="libx264", reordered=False):
    """Each packet, with the number of its picture. A key frame comes each half second, with the stream's header."""
    encoder = av.CodecContext.create(codec, "w")
    (encoder.height, encoder.width), encoder.pix_fmt, encoder.time_base = (
        pictures[0].shape[:2],
        "yuv420p",
        Fraction(1, 20),
    )
    settings = f"keyint=10:min-keyint=10:scenecut=0:bframes={2 * reordered}:b-adapt=0:repeat-headers=1:open-gop=0"
    encoder.options = {"preset": "ultrafast", "crf": "16", f"{codec[3:]}-params": settings}
    packets = []
    for number, picture in enumerate(pictures):
        frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), "bgr24")
        frame.pts = number
        packets += encoder.encode(frame)
    return [(packet.pts, np.frombuffer(bytes(packet), np.uint8)) for packet in [*packets, *encoder.encode(None)]]


WRAPPERS = {
    "image": lambda t, data, name: make(
        "sensor_msgs/CompressedImage", header=header(t, "optical"), format=name, data=data
    ),
    "foxglove": lambda t, data, name: make(
        "foxglove_msgs/CompressedVideo", timestamp=stamp(t), frame_id="optical", format=name, data=data
    ),
    "ffmpeg": lambda t, data, name: make(
        "ffmpeg_image_transport_msgs/FFMPEGPacket", header=header(t, "optical"), encoding=name, data=data
    ),
}
GREYS = [np.full((64, 96, 3), 20 + 5 * number, np.uint8) for number in range(40)]


@pytest.mark.parametrize("first", [0, 3])
@pytest.mark.parametrize(
    ("wrapper", "codec", "name", "reordered"),
    [
        ("image", "libx264", "h264", False),
        ("image", "libx265", "", False),
        ("foxglove", "libx265", "h265", False),
        ("ffmpeg", "libx264", "h264_nvenc", True),
        ("ffmpeg", "libx265", "hevc;nv12;bgr8;bgr8", True),
    ],
)
def test_a_video_stream_gives_each_picture_at_its_own_time(tmp_path, wrapper, codec, name, reordered, first):
    packets = encoded(GREYS, codec, reordered)

    def at(t):
        number, data = packets[round(t * 20)]
        return {"/camera": WRAPPERS[wrapper](number / 20, data, name)} if round(t * 20) >= first else {}

    with open_source(write(tmp_path / "a.mcap", at, lanes=False), load_config(), ()) as source:
        shots = [arrival.item for arrival in source.arrivals() if isinstance(arrival.item, Shot)]
        assert ("between key frames" in " ".join(source.notes.values())) == bool(first) and not source.dropped
    shown = range(10 if first else 0, 40)
    greys = [av.VideoFrame.from_ndarray(GREYS[number], "bgr24").reformat(format="yuv420p") for number in shown]
    expected = [grey.to_ndarray(format="bgr24").mean() for grey in greys]
    assert [shot.load().mean() for shot in shots] == pytest.approx(expected, abs=2)
    assert np.diff([shot.stamp for shot in shots]) == pytest.approx(0.05, abs=1e-6)


def test_a_stream_whose_only_header_was_missed_is_refused_by_name(tmp_path):
    packets = encoded(GREYS)[1:9]
    bag = write(
        tmp_path / "a.mcap",
        lambda t: {"/camera": WRAPPERS["image"](t, packets[round(t * 20)][1], "h264")},
        seconds=0.4,
        lanes=False,
    )
    with pytest.raises(InputError, match="/camera can be read: it has no key frame"):
        replay_drive(bag, tmp_path / "out", load_config())


def drive_bag(path, turns=0, links=None):
    """H.264 that begins between key frames, a twist and TF. The camera is rolled by `turns` quarter turns."""
    film = filmed()
    packets = encoded([np.rot90(frame.image, turns) for frame, _, _ in film])
    height, width = np.rot90(film[0][0].image, turns).shape[:2]
    focal = film[0][0].intrinsics.fx
    lens = {"width": width, "height": height, "k": [focal, 0, (width - 1) / 2, 0, focal, (height - 1) / 2, 0, 0, 1]}
    tree = transforms(
        *(links or [*LINKS, ("camera", "rolled", (0, 0, 0), (90 * turns,)), ("rolled", "optical", (0, 0, 0), OPTICAL)])
    )

    def at(t):
        index = round(t * 20)
        state, t = film[index][2], film[index][0].stamp - film[0][0].stamp
        motion = {"linear": {"x": state.speed}, "angular": {"z": state.yaw_rate}}
        return {
            "/tf_static": tree,
            "/can/twist": make("geometry_msgs/TwistStamped", header=header(t), twist=motion),
            "/front/camera_info": make("sensor_msgs/CameraInfo", header=header(t, "optical"), d=[], **lens),
        } | ({"/front/h264": WRAPPERS["image"](t, packets[index][1], "h264")} if index > 2 else {})

    return write(path, at, seconds=len(packets) / 20, lanes=False)


@pytest.mark.parametrize("turns", [0, 1, 2])
def test_a_bag_with_tf_gives_calibrated_metres_with_no_config(tmp_path, turns):
    bag = drive_bag(tmp_path / "a.mcap", turns)
    summary = replay_drive(bag, tmp_path / "out", choose_config(bag)).summary
    assert summary["metres"] == "calibrated" and summary["counts"]["failure"] == 0
    assert "2.10, 0.25, 1.55" in summary["details"]["Camera mount"]
    times = column(tmp_path / "out", "t")
    truths = [truth for _, truth, _ in filmed()]
    for side in ("dtlm_left", "dtlm_right"):
        true = np.interp(
            times - times[-1] + truths[-1].t, [each.t for each in truths], [getattr(each, side) for each in truths]
        )
        assert np.abs(column(tmp_path / "out", side) - true)[times > 0.8].max() < 0.05
    assert choose_config(tmp_path / "out" / "run.mcap").camera.roll_deg % 360 == pytest.approx(90 * turns, abs=0.01)


@pytest.mark.parametrize(
    ("links", "told"),
    [
        (LINKS, "does not join the frame 'optical'"),
        ([*LINKS[:2], ("roof", "optical", (0, 0, 0), (-90, 0, 90))], "does not look along the road"),
        ([("base_link", "optical", (0, 0, 0), OPTICAL)], "0.00 m above the ground"),
    ],
)
def test_a_camera_that_tf_does_not_place_has_no_mount_and_says_why(tmp_path, links, told):
    with open_source(drive_bag(tmp_path / "a.mcap", links=links), load_config(), ()) as source:
        assert "camera" not in source.overrides and told in source.notes["mount"]


def test_init_writes_a_config_that_loads_and_lists_what_is_left(tmp_path):
    command = [
        sys.executable,
        "-m",
        "lanewarden_lab",
        "init",
        drive_bag(tmp_path / "a: #1.mcap"),
        "--out",
        tmp_path / "car.yaml",
    ]
    told = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    config = load_config(path=tmp_path / "car.yaml")
    assert (config.topics.image, config.topics.camera_info) == ("/front/h264", "/front/camera_info")
    assert (*config.camera.position, config.camera.pitch_deg, config.camera.yaw_deg) == (2.1, 0.25, 1.55, 4.5, -1.5)
    assert "Measure the vehicle" in told and "need Odometry" in told
    assert len((tmp_path / "car.yaml").read_text().splitlines()) < 35
    again = subprocess.run(command, capture_output=True, text=True)
    assert again.returncode == 2 and "exists" in again.stderr


@pytest.mark.parametrize(("fps", "step"), [(10, 0.1), (None, 0.05)])
def test_a_bare_stream_takes_the_given_rate_or_says_which_it_took(tmp_path, fps, step):
    (tmp_path / "a.h264").write_bytes(b"".join(data.tobytes() for _, data in encoded(GREYS)))
    with open_source(tmp_path / "a.h264", load_config(), (), fps) as source:
        assert np.diff([arrival.item.stamp for arrival in source.arrivals()]) == pytest.approx([step] * 39)
        assert ("is taken to be 20 frames a second" in source.notes.get("rate", "")) == (fps is None)
