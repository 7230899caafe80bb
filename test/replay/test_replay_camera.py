"""Drives with pictures: bags of standard messages, videos and picture folders."""

import importlib.util
import struct
from dataclasses import replace
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest
from sample_bags import column, drift, drift_messages, timeline, times_of, write_mcap, write_ros1, write_ros2

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.signals import Frame, VehicleState
from lanewarden_lab.bags.writer import bag_encoder
from lanewarden_lab.replay import replay_drive
from lanewarden_lab.replay.folder_source import FolderSource
from lanewarden_lab.replay.video_source import VideoSource
from lanewarden_ros import standard


@pytest.fixture(scope="module")
def jpeg_messages():
    return drift_messages("camera", standard.encode_compressed)


@pytest.fixture(scope="module")
def standard_run(jpeg_messages, tmp_path_factory):
    folder = tmp_path_factory.mktemp("standard")
    bag = write_ros2(folder / "bag", jpeg_messages, "MCAP")
    return bag, folder / "out", replay_drive(bag, folder / "out", drift("camera")[0]).summary


def test_a_camera_and_odometry_give_a_warning_just_before_the_line(standard_run):
    _, out, summary = standard_run
    cycles = drift("camera", corrected=False)[1]
    crossed = next(cycle.now - cycles[0].now for cycle in cycles if cycle.truth.dtlm_right < 0)
    assert [event["kind"] for event in summary["events"]] == ["departure_warning"]
    assert times_of(summary, "departure_warning") == pytest.approx([crossed - 0.25], abs=0.2)
    assert summary["least_dtlm"] == pytest.approx(min(cycle.truth.dtlm_right for cycle in cycles), abs=0.08)
    assert summary["metres"] == "calibrated"
    assert summary["functions"]["driver_monitor"]["lacked"] == ["driver controls"]
    assert {(row["driver"], row["steering_source"]) for row in timeline(out)} == {("unknown", "none")}


def test_a_ros1_bag_gives_the_same_timeline(jpeg_messages, standard_run, tmp_path):
    replay_drive(write_ros1(tmp_path / "a.bag", jpeg_messages[:200]), tmp_path / "out", drift("camera")[0])
    rows = timeline(tmp_path / "out")[:-1]
    assert rows[-1]["dtlm_right"]
    assert rows == timeline(standard_run[1])[: len(rows)]


@pytest.mark.skipif(importlib.util.find_spec("rclpy") is None, reason="needs ROS 2")
def test_the_nodes_over_dds_give_the_same_timeline(standard_run, tmp_path):
    bag, out, _ = standard_run
    assert replay_drive(bag, tmp_path, drift("camera")[0], "ros").summary["over_ros"]
    assert timeline(tmp_path) == timeline(out)


def test_bad_frames_are_dropped_and_counted(tmp_path):
    messages = drift_messages("camera")[:90]
    images = [index for index, entry in enumerate(messages) if entry[1] == "/front/image"]
    for index, change in zip(images[::3], ({"encoding": "h264"}, {"step": 0}, {"step": 0}), strict=False):
        messages[index] = (*messages[index][:2], replace(messages[index][2], **change))
    summary = replay_drive(
        write_mcap(tmp_path / "a.mcap", messages, "NONE"), tmp_path / "out", drift("camera")[0]
    ).summary
    assert (summary["frames"], summary["dropped_frames"]) == (len(images) - 3, 3)
    assert summary["dropped_frame_causes"]["unknown image encoding 'h264'"] == 1


def test_two_cameras_need_the_flag_and_keep_their_own_calibration(jpeg_messages, tmp_path):
    front = jpeg_messages[:30]
    rear = [(time_ns, topic.replace("front", "rear"), message) for time_ns, topic, message in front if "front" in topic]
    bag = write_mcap(tmp_path / "a.mcap", front + rear)
    with pytest.raises(InputError, match=r"several camera topics \(/front/image, /rear/image\).*--topic"):
        replay_drive(bag, tmp_path / "out", load_config())
    details = replay_drive(bag, tmp_path / "out", load_config(), topics=["/rear/image"]).summary["details"]
    assert (details["Camera topic"], details["Camera info topic"]) == ("/rear/image", "/rear/camera_info")


def test_a_real_clip_gives_its_lane_with_no_warning_as_video_and_as_bag(data_dir, tmp_path):
    clip, encoder = data_dir / "clips/highway-concrete.mp4", bag_encoder()
    summary = replay_drive(clip, tmp_path / "video", load_config(), speed_kmh=100).summary
    assert (summary["events"], summary["metres"]) == ([], "guessed")
    assert summary["lane_share"] > 0.9
    assert summary["functions"]["departure_warning"]["ran"]

    states = (VehicleState(50 + cycle / 50, 100 / 3.6) for cycle in range(summary["cycles"]))
    messages = [(round(state.stamp * 1e9), "/odom", standard.encode_odometry(encoder, state)) for state in states]
    with av.open(str(clip)) as container:
        for index, picture in enumerate(container.decode(video=0)):
            frame = Frame(50 + index / 25, picture.to_ndarray(format="bgr24"))
            messages.append((round(frame.stamp * 1e9), "/image", standard.encode_image(encoder, frame)))
    bag = write_mcap(tmp_path / "a.mcap", messages, "NONE")
    replay_drive(bag, tmp_path / "bag", load_config())
    bag.unlink()
    assert timeline(tmp_path / "bag") == timeline(tmp_path / "video")


def test_pictures_with_no_speed_still_give_lanes(tmp_path):
    for index, frame in enumerate([cycle.frame for cycle in drift("camera")[1] if cycle.frame][:30]):
        cv2.imwrite(str(tmp_path / f"{index}.jpg"), frame.image)
    (tmp_path / "12.jpg").write_text("not a picture")
    summary = replay_drive(tmp_path, tmp_path / "out", load_config()).summary
    assert summary["lane_share"] > 0.7
    assert summary["functions"]["departure_warning"]["lacked"] == ["speed"]
    assert list(summary["dropped_frame_causes"]) == ["12.jpg: the picture's bytes cannot be decoded"]
    assert np.isnan(column(tmp_path / "out", "speed")).all()


def test_pictures_come_in_natural_order_at_the_given_rate(tmp_path):
    for shade, name in enumerate(("f2.png", "F10.PNG", "f100.png")):
        (tmp_path / name).write_bytes(cv2.imencode(".png", np.full((8, 8), shade, np.uint8))[1].tobytes())
    (tmp_path / "._f2.png").write_text("left by macOS")
    shots = [arrival.item for arrival in FolderSource(tmp_path, 4).arrivals()]
    assert [(shot.stamp - shots[0].stamp, shot.load().max()) for shot in shots] == [(0, 0), (0.25, 1), (0.5, 2)]


def write_video(path, times_ms):
    """Noise, with a white top left corner."""
    with av.open(str(path), "w", options={"movflags": "faststart"}) as container:
        stream = container.add_stream("h264", rate=25, options={"bf": "0"})
        stream.width, stream.height, stream.codec_context.time_base = 64, 32, Fraction(1, 1000)
        for time_ms in times_ms:
            picture = np.random.default_rng(time_ms).integers(0, 90, (32, 64, 3), np.uint8)
            picture[:8, :8] = 255
            frame = av.VideoFrame.from_ndarray(picture, format="bgr24")
            frame.pts, frame.time_base = time_ms, Fraction(1, 1000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def test_a_video_whose_tags_are_not_utf_8_is_read(tmp_path):
    path = write_video(tmp_path / "a.mp4", [0, 40, 80])
    assert b"VideoHandler" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"VideoHandler", b"Vid\xe9oHandler"))
    assert len(list(VideoSource(path).arrivals())) == 3


def test_a_phone_video_is_turned_upright_and_keeps_its_uneven_times(tmp_path):
    path = write_video(tmp_path / "a: b.mp4", [0, 40, 200, 230, 700])
    content = bytearray(path.read_bytes())
    quarter_turn_clockwise = (0, 1 << 16, 0, -1 << 16, 0, 0, 0, 0, 1 << 30)
    struct.pack_into(">9i", content, content.index(b"tkhd") + 44, *quarter_turn_clockwise)
    path.write_bytes(content)
    source = VideoSource(path)
    shots = [arrival.item for arrival in source.arrivals()]
    assert [shot.stamp - shots[0].stamp for shot in shots] == pytest.approx([0, 0.04, 0.2, 0.23, 0.7])
    assert shots[0].load().shape == (64, 32, 3)
    assert shots[0].load()[:6, -6:].min() > 180
    assert not source.truncated


def test_a_video_that_is_cut_off_is_marked(tmp_path):
    path = write_video(tmp_path / "a.mp4", range(0, 4000, 40))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    source = VideoSource(path)
    assert 20 < len(list(source.arrivals())) < 60
    assert source.truncated


def test_a_video_with_its_own_times_takes_no_rate(tmp_path):
    with pytest.raises(InputError, match="has its own times"):
        VideoSource(write_video(tmp_path / "a.mp4", range(0, 400, 40)), 10)


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("gone.mp4", None, {}, "does not exist"),
        ("a.mp4", b"", {}, "nor a video"),
        ("notes.txt", b"some words\n" * 200, {}, "video that can be read"),
        ("a.mcap", b"junk", {}, "not an MCAP"),
        ("a.mcap", b"\x89MCAP0\r\n", {}, "cut off"),
        ("a.db3", b"SQLite format 3\0junk", {}, "not a readable ROS 2 bag"),
        ("a.jpg", b"", {}, "single picture"),
        ("", None, {}, "no bag file"),
        ("a.mp4", b"", {"speed_kmh": float("nan")}, "--speed-kmh"),
        ("a.mcap", b"", {"fps": 10}, "--fps is for a folder"),
        ("a.mp4", b"", {"topics": ["/a"]}, "--topic is for bags"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, name, content, options, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        replay_drive(tmp_path / name, tmp_path / "out", load_config(), **options)
    assert not (tmp_path / "out").exists()
