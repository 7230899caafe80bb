"""The lens, the camera's height and the car's turning, from the pictures' flow; and cuts, hills and wrong tracks."""

import csv
import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from lanewarden.config import change_config, load_config
from lanewarden.perception.pipeline import LanePerception
from lanewarden.perception.road_filter import BEND, PITCH
from lanewarden.signals import CameraHealth, VehicleState
from lanewarden_lab.measure.perception.accuracy import (
    case_keys,
    dtlm_errors,
    measure,
    perceive,
    percentile_95,
    render_drive,
)
from lanewarden_lab.measure.perception.clips import read_frames


@pytest.fixture(scope="module")
def weave():
    config, arrivals = render_drive(case_keys("solid and dashed", "day", 4.5), load_config())
    return config, list(arrivals)


def uncalibrated(config, arrivals, **camera):
    bare = [
        replace(
            each,
            frame=replace(each.frame, intrinsics=None),
            motion=[replace(state, yaw_rate=None) for state in each.motion],
        )
        for each in arrivals
    ]
    perception = LanePerception(change_config(config, {"camera": {"position": None, "pitch_deg": 0} | camera}))
    return list(perceive(perception, bare))


@pytest.mark.parametrize("name", ["crests and dips of 1,500 m", "bends over hills"])
def test_dtlm_over_hills_is_within_five_centimetres_and_one_sigma(name):
    config, arrivals = render_drive(case_keys(name, "day", 9), load_config())
    seen = [(truth, lanes) for truth, lanes in perceive(LanePerception(config), arrivals) if truth.t > 1]
    errors = [pair for truth, lanes in seen for pair in dtlm_errors(truth, lanes, config)]
    assert percentile_95(errors) <= 0.05
    assert np.mean([abs(error) <= sigma for error, sigma in errors]) >= 0.9
    sags = [lanes.sag for _, lanes in seen]
    assert (min(sags), max(sags)) == pytest.approx((-1 / 1500, 1 / 1500), rel=0.3)


@pytest.mark.parametrize("fov", [25, 100])
def test_the_field_of_view_is_estimated_from_the_motion(fov):
    keys = {"duration": 3, "sensors": {"fov_deg": fov}, "road": {"surface": "patched"}, "ego": {"speed_kmh": 70}}
    config, arrivals = render_drive(keys, change_config(load_config(), {"camera": {"position": (1.8, 0, 1.3)}}))
    lanes = uncalibrated(config, arrivals)[-1][1]
    assert math.degrees(lanes.field_of_view) == pytest.approx(fov, rel=0.15)
    assert lanes.left.offset == pytest.approx(1.7, abs=0.15)


def test_a_given_field_of_view_and_offset_are_used(weave):
    centred, aside = (uncalibrated(weave[0], weave[1][:30], fov_deg=45, offset=offset)[-1][1] for offset in (0, 0.4))
    assert math.degrees(centred.field_of_view) == pytest.approx(45)
    assert aside.left.offset - centred.left.offset == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize(
    ("ratio", "speed_ratio", "wrong"), [(1.25, 1, True), (0.75, 1, True), (1.05, 1, False), (1, 1.3, False)]
)
def test_a_wrong_height_lights_the_lamp_and_a_wrong_speed_does_not(weave, ratio, speed_ratio, wrong):
    config = change_config(weave[0], {"camera": {"position": (1.8, 0, 1.3 * ratio)}})
    arrivals = [
        replace(each, motion=[replace(one, speed=one.speed * speed_ratio) for one in each.motion]) for each in weave[1]
    ]
    lanes = list(perceive(LanePerception(config), arrivals[:40]))[-1][1]
    assert (lanes.health is CameraHealth.MISALIGNED) == wrong
    assert ("height is wrong: the road shows about 1." in lanes.reason) == wrong


@pytest.mark.parametrize("length", [45, 60, 85])
def test_a_recording_that_loops_is_no_knock(weave, length):
    config, arrivals = weave
    later = arrivals[length].frame.stamp - arrivals[0].frame.stamp
    again = [
        replace(
            each,
            frame=replace(each.frame, stamp=each.frame.stamp + later),
            motion=[replace(state, stamp=state.stamp + later) for state in each.motion],
        )
        for each in arrivals[:35]
    ]
    seen = list(perceive(LanePerception(config), arrivals[:length] + again))
    assert {lanes.health for _, lanes in seen} == {CameraHealth.OK}
    assert percentile_95(dtlm_errors(*seen[-1], config)) < 0.05


@pytest.mark.parametrize(("state", "error"), [(BEND, 0.01), (PITCH, 0.05)])
def test_single_pictures_overturn_a_wrong_track_within_a_second(weave, state, error):
    config, arrivals = weave
    perception = LanePerception(config)
    list(perceive(perception, arrivals[:30]))
    road = perception._estimator.tracker.road
    road.state[state] += error
    road.covariance *= 1e-2
    truth, lanes = list(perceive(perception, arrivals[30:50]))[-1]
    assert percentile_95(dtlm_errors(truth, lanes, config)) < 0.1


def test_a_real_winding_drive_shows_its_narrow_lens_and_turns_as_its_wheel_does(data_dir):
    folder, perception, seen = data_dir / "trainable" / "udacity-winding", LanePerception(load_config()), []
    for frame in islice(read_frames(folder / "drive.mp4"), 800):
        perception.observe_motion(VehicleState(frame.stamp, 18.0))
        seen.append(perception.update(frame))
    with (folder / "steering.csv").open() as file:
        wheel = [float(row["steering_angle"]) for row in csv.DictReader(file)]
    pairs = np.array(
        [
            (lanes.seen_yaw_rate, angle)
            for lanes, angle in zip(seen, wheel, strict=False)
            if lanes.seen_yaw_rate is not None
        ]
    )
    assert math.degrees(seen[-1].field_of_view) == pytest.approx(17, abs=4)
    assert len(pairs) > 0.7 * len(seen)
    assert np.corrcoef(pairs.T)[0, 1] > 0.85


def test_in_road_works_the_yellow_lines_are_followed_and_not_the_white_ones_inside_them():
    assert percentile_95(measure(case_keys("road works", "night", 4))) <= 0.05
