"""Bad pictures, calibrations and clocks show in `health` and `reason`, and never raise."""

import math
from dataclasses import replace

import cv2
import numpy as np
import pytest

from lanewarden.config import change_config, load_config
from lanewarden.perception.camera import line_pixels
from lanewarden.perception.odometry import Motion, Odometry
from lanewarden.perception.pipeline import LanePerception
from lanewarden.perception.segmenter import MAP_SIZE, LaneMaps, Segmenter
from lanewarden.signals import CameraHealth, Frame, Intrinsics, VehicleState
from lanewarden_lab.measure.perception.accuracy import perceive, render_drive

NOISE = np.random.default_rng(0).normal(0, 4, (360, 640, 3))


@pytest.fixture(scope="module")
def drive():
    config, arrivals = render_drive({"duration": 0.8}, load_config())
    return config, list(arrivals)


def run(drive, change=lambda frame: frame):
    config, arrivals = drive
    perception = LanePerception(config)
    seen = perceive(perception, (replace(arrival, frame=change(arrival.frame)) for arrival in arrivals))
    return perception, [lanes for _, lanes in seen]


def test_the_same_pictures_give_the_same_lanes(drive):
    lanes = run(drive)[1]
    assert lanes[-1].left is not None
    assert lanes == run(drive)[1]


@pytest.mark.parametrize(
    ("image", "word"),
    [
        (np.zeros((360, 640, 3), np.uint8), "black"),
        (np.full((360, 640, 3), 255, np.uint8), "white"),
        ((np.linspace(40, 120, 640)[:, None] + NOISE).astype(np.uint8), "blank"),
        (np.zeros((0, 0, 3), np.uint8), "unusable"),
        (np.zeros((360, 640), np.uint8), "unusable"),
        (NOISE, "unusable"),
    ],
)
def test_a_blind_camera_gives_no_lines_and_recovers(drive, image, word):
    blind = drive[1][-2].frame.stamp
    *_, lanes, after = run(drive, lambda frame: replace(frame, image=image) if frame.stamp == blind else frame)[1]
    assert (lanes.health, lanes.left, lanes.right) == (CameraHealth.BLIND, None, None)
    assert word in lanes.reason
    assert after.health is CameraHealth.OK
    assert after.left is not None


@pytest.mark.parametrize(("speed", "health"), [(25.0, CameraHealth.FROZEN), (0.0, CameraHealth.OK)])
def test_a_repeated_picture_is_a_fault_unless_the_car_stands(drive, speed, health):
    perception, frame = LanePerception(drive[0]), drive[1][0].frame
    for index in range(6):
        perception.observe_motion(VehicleState(index / 20, speed, 0.0))
        lanes = perception.update(replace(frame, stamp=index / 20))
    assert lanes.health is health
    assert (lanes.right is not None) == (health is CameraHealth.OK)


@pytest.mark.parametrize(
    ("intrinsics", "words"),
    [
        (Intrinsics(0, 0, 0, 0, 0, 0), "not calibrated"),
        (Intrinsics(640, 360, 0, 0, 0, 0), "not calibrated"),
        (Intrinsics(640, 480, 530, 530, 320, 240), "640x480 but the picture is 640x360"),
        (Intrinsics(640, 360, math.nan, 530, 320, 180), "not numbers"),
        (Intrinsics(640, 360, 1, 1, 0, 0), "does not suit"),
        (Intrinsics(640, 360, 530, 530, 320, 180, distortion=(-50.0,)), "folds"),
    ],
)
def test_a_bad_calibration_is_named_and_a_guess_takes_its_place(drive, intrinsics, words):
    lanes = run(drive, lambda frame: replace(frame, intrinsics=intrinsics))[1][-1]
    assert (lanes.health, lanes.guessed) == (CameraHealth.BAD_CALIBRATION, True)
    assert words in lanes.reason
    assert lanes.left.offset == pytest.approx(1.75, abs=0.1)


def test_a_calibration_for_another_size_of_the_same_aspect_is_rescaled(drive):
    lanes = run(drive, lambda frame: replace(frame, image=cv2.resize(frame.image, (1920, 1080))))[1][-1]
    assert (lanes.health, lanes.guessed) == (CameraHealth.OK, False)
    assert lanes.right.offset == pytest.approx(run(drive)[1][-1].right.offset, abs=0.02)


def test_time_that_jumps_back_starts_afresh(drive):
    perception, _ = run(drive)
    again = [lanes for _, lanes in perceive(perception, drive[1])]
    assert "time jumped" in again[0].reason
    assert again[0].left is None
    assert again[-1].left.offset == pytest.approx(1.75, abs=0.03)


def test_time_that_stands_still_is_a_frozen_camera(drive):
    assert run(drive, lambda frame: replace(frame, stamp=5.0))[1][-1].health is CameraHealth.FROZEN


def test_drawn_lines_lie_on_the_edge_of_the_paint(drive):
    frame, lanes = drive[1][-1].frame, run(drive)[1][-1]
    columns, rows = np.rint(line_pixels(lanes.right, lanes, frame.intrinsics, (640, 360))[2:15]).astype(int).T
    assert (frame.image[rows, columns + 3].min(axis=1) > frame.image[rows, columns - 3].max(axis=1) + 50).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("profile", ["car", "scale10"])
def test_nonsense_from_a_model_gives_only_finite_lanes(profile):
    random = np.random.default_rng(1)

    def scribble(_):
        maps = np.zeros((4, *MAP_SIZE[::-1]), np.float32)
        for plane in maps:
            for _ in range(random.integers(0, 6)):
                cv2.polylines(plane, [random.integers(0, MAP_SIZE, (3, 2), np.int32)], False, 3.0)
        return LaneMaps(*(np.minimum(cv2.GaussianBlur(plane, (0, 0), 1), 1) for plane in maps))

    perception = LanePerception(load_config(profile), scribble)
    for index in range(200):
        perception.observe_motion(VehicleState(index / 20, random.choice([0, -3, 30, math.nan]), random.normal()))
        lanes = perception.update(Frame(index / 20, random.integers(0, 255, (90, 160, 3), np.uint8)))
        assert "nan" not in repr(lanes)
        assert "inf" not in repr(lanes)


@pytest.mark.parametrize(("interval", "shifted", "runs"), [(0.1, False, 3), (0.0, False, 6), (0.1, True, 4)])
def test_the_network_runs_when_due_and_at_once_if_the_paint_has_moved(drive, interval, shifted, runs):
    config, arrivals = drive
    network, calls = Segmenter(config.perception), []
    config = change_config(config, {"perception": {"network_interval": interval}})
    perception = LanePerception(config, lambda image: calls.append(image) or network(image))
    list(perceive(perception, arrivals[:-6]))
    calls.clear()
    last = arrivals[-6:]
    if shifted:
        last = [replace(one, frame=replace(one.frame, image=np.roll(one.frame.image, 60, axis=1))) for one in last]
    lanes = [lanes for _, lanes in perceive(perception, last)]
    if shifted:
        assert len(calls) >= runs
    else:
        assert len(calls) == runs
        assert [one.right.offset for one in lanes] == pytest.approx([-1.75] * 6, abs=0.03)


def test_odometry_ignores_samples_from_after_the_picture():
    odometry = Odometry()
    for stamp, speed in ((0.0, 10), (0.1, 20), (0.25, 99)):
        odometry.observe(VehicleState(stamp, speed, 0.5))
    assert odometry.between(0.0, 0.2) == Motion(0.2, pytest.approx(3.0), pytest.approx(0.1))
    assert odometry.between(1.0, 1.5) == Motion(0.5)
