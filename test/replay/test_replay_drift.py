"""A drift that is laid over a recording."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from sample_bags import timeline

from lanewarden.config import change_config, load_config
from lanewarden.errors import InputError
from lanewarden.perception.lens import Lens
from lanewarden_lab.output.report.highlights import cautions
from lanewarden_lab.replay import Drift, replay_drive
from lanewarden_lab.replay.reprojection import Reprojection
from lanewarden_lab.sim.camera.renderer import Camera
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World


def test_a_reprojected_picture_shows_the_ground_as_a_camera_there_does():
    keys = {"duration": 1, "sensors": {"noise": 0, "fov_deg": 85, "distortion": [-0.25, 0.06]}}
    scenario = make_scenario(keys, load_config())
    config = change_config(install(load_config(), scenario), {"camera": {"position": (0, 0, 1.3)}})
    world = World(scenario, config, "ideal")
    camera, truth = Camera(config, scenario.sensors, world.road, 0), world.truth()
    filmed, there = camera.render(truth), camera.render(replace(truth, d=truth.d + 0.6, heading=0.02))
    made = Reprojection(Lens(camera.intrinsics), 1.3, 0.0).view(filmed, math.radians(3), 0.6j, 0.02)
    made_error, unmoved_error = (np.abs(each.astype(int) - there)[185:270, 120:520].mean() for each in (made, filmed))
    assert made_error < unmoved_error / 4


@pytest.mark.parametrize("correct", [True, False])
def test_the_stack_steers_the_virtual_car_and_so_its_view(data_dir, tmp_path, correct):
    config = load_config(overrides={"lane_keep": {"correct": correct}, "camera": {"fov_deg": 60}})
    clip, drift = data_dir / "footage" / "uk-motorway-change.mp4", Drift("left", 1.5, 0.4)
    run = replay_drive(clip, tmp_path, config, speed_kmh=100, drift=drift)
    with (tmp_path / "truth.csv").open() as file:
        reference = [float(row["dtlm_left"]) for row in csv.DictReader(file)][50:270]
    rows = timeline(tmp_path)[50:270]
    assert (min(reference) > 0) == correct
    assert ("csf" in {row["steering_source"] for row in rows}) == correct
    assert next(dtlm for dtlm, row in zip(reference, rows, strict=True) if row["ldw"] == "left") > 0
    assert [float(row["dtlm_left"]) for row in rows[:150]] == pytest.approx(reference[:150], abs=0.15)
    assert run.summary["synthetic"] and "The drift is synthetic" in run.report_path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "drift", "cause"),
    [
        ({}, ("left",), "give --speed-kmh"),
        ({"speed_kmh": 100}, ("left", 30), "last seen at"),
        ({"speed_kmh": 100}, ("up",), "left or right"),
        ({"speed_kmh": 100}, ("left", 0), "--drift-at"),
        ({"speed_kmh": 100}, ("left", 2, math.nan), "--drift-speed"),
    ],
)
def test_a_drift_that_cannot_be_laid_is_refused_before_anything_is_written(data_dir, tmp_path, options, drift, cause):
    with pytest.raises(InputError, match=cause):
        replay_drive(
            data_dir / "clips" / "highway-concrete.mp4", tmp_path / "out", load_config(), drift=Drift(*drift), **options
        )
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("name", "poor"), [("footage/model-donkey-tape", True), ("clips/highway-concrete", False)])
def test_the_report_says_when_the_estimate_is_poor(data_dir, tmp_path, name, poor):
    config = load_config("scale10" if "model" in name else "car")
    summary = replay_drive(data_dir / f"{name}.mp4", tmp_path, config, speed_kmh=5 if poor else 100).summary
    assert any("The lane estimate is poor" in line for line in cautions(summary)) == poor
