"""Messy input as it comes from the field, beyond what the tests of each reader cover."""

import json
import random
import signal
import struct
import subprocess
import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.perception.camera import line_pixels
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import LaneLine, LineColour, StopPhase
from lanewarden.stack import Stack
from lanewarden.textfiles import parse_yaml
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.measure.perception.accuracy import perceive, render_drive
from lanewarden_lab.replay import replay_drive
from lanewarden_lab.replay.detect import Detector, OverlayFolder, read_picture
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_ros.images import decode_image

CONFIG = load_config()


@pytest.fixture(scope="module")
def road():
    config, arrivals = render_drive({"duration": 0.6, "road": {"markings": {"colour": "yellow"}}}, CONFIG)
    return config, list(arrivals)


def lanes_through(road, change):
    config, arrivals = road
    changed = (replace(each, frame=replace(each.frame, image=change(each.frame.image))) for each in arrivals)
    return list(perceive(LanePerception(config), changed))[-1][1]


def message_of(picture, encoding):
    """Big-endian, and with padded rows."""
    name, (height, width, _) = encoding.rstrip("168"), picture.shape
    blue, green, red = picture.transpose(2, 0, 1).astype(float)
    planes = {"b": blue, "g": green, "r": red, "a": red * 0 + 255, "m": 0.299 * red + 0.587 * green + 0.114 * blue}
    planes |= {"y": 16 + 0.859 * planes["m"], "u": 128 + 0.496 * (blue - planes["m"])}
    planes["v"] = 128 + 0.627 * (red - planes["m"])
    if name.startswith("bayer_"):
        rows = np.empty((height, width))
        for index, letter in enumerate(name[6:]):
            rows[index // 2 :: 2, index % 2 :: 2] = planes[letter][index // 2 :: 2, index % 2 :: 2]
    elif order := {"yuv422": "uyvy", "yuv422_yuy2": "yuyv"}.get(name, name if "y" in name else ""):
        rows = np.dstack([planes[each][:, index // 2 * (each == "y") :: 2] for index, each in enumerate(order)])
    else:
        rows = np.dstack([planes[letter] for letter in ("m" if name == "mono" else name)])
    rows = rows.reshape(height, -1).round()
    rows = (rows * 256).astype(">u2").view(np.uint8) if encoding.endswith("16") else rows.astype(np.uint8)
    data = np.pad(rows, ((0, 0), (0, 6)))
    return SimpleNamespace(
        encoding=encoding, width=width, height=height, step=data.shape[1], is_bigendian=1, data=data.tobytes()
    )


@pytest.mark.parametrize(
    "encoding",
    [
        *("rgb8", "rgba8", "bgra8", "bgr16", "mono8", "mono16", "yuv422", "uyvy", "yuv422_yuy2", "yuyv"),
        *("bayer_rggb8", "bayer_bggr8", "bayer_gbrg8", "bayer_grbg16"),
    ],
)
def test_every_encoding_gives_the_same_lane(road, encoding):
    plain = lanes_through(road, lambda picture: picture)
    lanes = lanes_through(road, lambda picture: decode_image(message_of(picture, encoding)))
    for line, expected in ((lanes.left, plain.left), (lanes.right, plain.right)):
        assert line.y_at(2.7) == pytest.approx(expected.y_at(2.7), abs=0.02)
    assert (lanes.right.colour is LineColour.YELLOW) != encoding.startswith("mono")


@pytest.mark.parametrize("blemish", ["skid marks", "tar seam", "shadow band"])
def test_dark_marks_along_the_lane_are_no_line(road, blemish):
    plain = lanes_through(road, lambda picture: picture)
    lens = road[1][0].frame.intrinsics
    offsets, width, light = {
        "skid marks": ((-0.9, 0.6), 0.22, 0.45),
        "tar seam": ((1.1,), 0.05, 0.25),
        "shadow band": ((-0.6,), 1.2, 0.5),
    }[blemish]

    def spoil(picture):
        shade = np.ones(picture.shape[:2], np.float32)
        for offset in offsets:
            left, right = (
                line_pixels(LaneLine(offset + side * width / 2, 0, 0, reach=60), plain, lens, (640, 360))
                for side in (1, -1)
            )
            cv2.fillPoly(shade, [np.vstack((left, right[::-1])).round().astype(np.int32)], light)
        assert shade.mean() < 0.999
        return (picture * cv2.blur(shade, (2, 2))[..., None]).astype(np.uint8)

    lanes = lanes_through(road, spoil)
    assert (lanes.left.offset, lanes.right.offset) == pytest.approx((plain.left.offset, plain.right.offset), abs=0.03)


def test_a_lossy_camera_lights_the_lamp_only_for_its_gap():
    stack, dice, lit = Stack(CONFIG), random.Random(1), []
    for cycle in drive(make_scenario({"duration": 12, "sensors": {"rate": 30}}, CONFIG), CONFIG):
        lost = dice.random() < 0.3 or 5 <= cycle.truth.t < 6
        sensed = [each for each in cycle.sensed if not (lost and each is cycle.snapshot.lanes)]
        lit += [cycle.truth.t] * stack.step(cycle.now, sensed).warnings.failure
    assert 5 < min(lit) <= 5.3 and 5.95 < max(lit) < 6.2


def test_a_face_that_returns_after_the_stop_does_not_move_the_car():
    driver = [{"at": 0, "eyes": "closed", "unresponsive": True}, {"at": 13, "eyes": "open"}]
    keys = {"duration": 16, "road": {"lanes": 1, "shoulder": 0}, "ego": {"speed_kmh": 25}, "driver": driver}
    after = list(drive(make_scenario(keys, CONFIG), CONFIG))[13 * 50 :]
    assert all(cycle.snapshot.stop.phase is StopPhase.STOPPED and cycle.truth.speed == 0 for cycle in after)


def aliases(levels, each):
    return "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * each)}]\n" for n in range(levels))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (aliases(20, 9), "more than 20,000 values"),
        (aliases(30, 1), "nested deeper than 32"),
        ("a: &a {b: *a}", "nested deeper than 32"),
        ("[" + "1," * 20_000 + "]", "more than 20,000 values"),
    ],
    ids=["aliases multiply", "aliases nest", "an alias in itself", "a long list"],
)
def test_yaml_past_its_limits_is_refused(text, cause):
    with pytest.raises(InputError, match=f"user.yaml, line .*{cause}"):
        parse_yaml(text, "user.yaml")


def test_yaml_just_within_its_limits_is_read():
    assert len(parse_yaml(aliases(29, 1), "")) == 30
    assert parse_yaml("a: &a {b: 1}\nc: {<<: *a}" + " " * 500_000 + "#", "")["c"] == {"b": 1}


def test_detect_refuses_a_huge_picture_and_keeps_a_users_file(road, tmp_path):
    (tmp_path / "huge.png").write_bytes(b"\x89PNG" + bytes(12) + struct.pack(">II", 30_000, 30_000))
    with pytest.raises(InputError, match=r"huge\.png.*30000×30000"):
        read_picture(tmp_path / "huge.png")

    picture, overlay = road[1][0].frame.image, tmp_path / "road.lanes.jpg"
    detection = Detector(CONFIG).detect(tmp_path / "road.png", picture)
    for _ in range(2):
        OverlayFolder(tmp_path).write(picture, detection)
    assert read_picture(overlay).shape == picture.shape
    cv2.imwrite(str(overlay), picture)
    mine = overlay.read_bytes()
    with pytest.raises(InputError, match="not written by Lanewarden"):
        OverlayFolder(tmp_path).write(picture, detection)
    assert overlay.read_bytes() == mine


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL], ids=lambda ending: ending.name)
def test_a_run_that_is_ended_from_outside_leaves_a_recording_that_replays(tmp_path, ending):
    scenario, out = tmp_path / "long.yaml", tmp_path / "out"
    scenario.write_text("duration: 3600")
    command = [sys.executable, "-m", "lanewarden_lab", "simulate", scenario, "--out", out, "--sensors", "ideal"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
        try:
            while run.poll() is None and sum(path.stat().st_size for path in out.glob("run.mcap")) < 50_000:
                time.sleep(0.05)
        finally:
            run.send_signal(ending)
    summary = replay_drive(out / "run.mcap", tmp_path / "again", CONFIG).summary
    assert summary["duration"] > 2
    assert summary["truncated"] == (ending is signal.SIGKILL)
    if ending is signal.SIGTERM:
        assert json.loads((out / "summary.json").read_text())["cycles"] == summary["cycles"]
