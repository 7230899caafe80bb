"""The rendered camera in worn paint, rain and glare, and where a lane opens beside us."""

import cv2
import numpy as np
import pytest

from collapse_drives import driven
from lanewarden.config import load_config
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.sim.scenario import make_scenario
from opendrive_files import geometry, write_road


def picture(**road):
    config = load_config()
    scenario = make_scenario({"duration": 0.2, "road": road, "sensors": {"noise": 0}}, config)
    return [cycle.frame.image for cycle in drive(scenario, config, "camera") if cycle.frame][-1].mean(axis=2)


def paint(grey):
    """How far the near paint stands out from the road, summed over its pixels."""
    near = grey[230:]
    return np.maximum(near - cv2.medianBlur(near.astype(np.uint8), 41) - 20, 0).sum()


@pytest.mark.parametrize("road", [{"wear": 0.5}, {"weather": "rain"}, {"light": "glare"}], ids=str)
def test_each_condition_takes_contrast_from_the_paint(road):
    assert 0.05 < paint(picture(**road)) / paint(picture()) < 0.8


def test_the_failure_lamp_does_not_flicker_with_the_dashes_of_a_dark_wet_road():
    road = {"lanes": 1, "weather": "rain", "light": "night", "markings": {"nearside": "dashed", "offside": "dashed"}}
    assert not driven({"duration": 4, "road": road, "ego": {"speed_kmh": 90}}, "camera").ever("failure", 1.0)


def test_a_lane_that_opens_beside_us_is_no_knock_of_the_camera(data_dir):
    keys = {"road": {"file": str(data_dir / "roads" / "two_plus_one.xodr")}, "ego": {"speed_kmh": 80, "s": 90}}
    seen = driven(keys | {"duration": 5}, "camera")
    assert not seen.ever("failure", 1.0) and not seen.ever("csf")


def test_a_humpback_hill_is_no_fault_of_the_camera(tmp_path):
    hill = """<elevationProfile>
        <elevation s="0" a="0" b="0" c="0" d="0"/>
        <elevation s="40" a="0" b="0" c="0.004167" d="-0.0000463"/>
        <elevation s="100" a="5" b="0" c="-0.004167" d="0.0000463"/>
        <elevation s="160" a="0" b="0" c="0" d="0"/>
    </elevationProfile>"""
    file = write_road(tmp_path, geometry('<arc curvature="-0.015"/>', 250), more=hill, length=250)
    keys = {"duration": 3, "road": {"file": str(file)}, "ego": {"speed_kmh": 17, "s": 145}}
    assert not driven(keys, "camera").ever("failure", 0.5)
