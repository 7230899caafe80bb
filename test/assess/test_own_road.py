"""`assess --road`: the campaigns on a user's OpenDRIVE road."""

import json
import subprocess
import sys

import pytest

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden_lab.assess.own_road import DRIVEN, OwnRoad
from lanewarden_lab.assess.selection import Selection
from lanewarden_lab.sim.scenario import make_scenario
from opendrive_files import geometry, lane, mark, section, write_road

TWO_LANES = section(0, lane(-1, paint=mark("broken")), lane(-2), lane(-3, "stop", 'a="3"', ""))


def test_the_report_has_a_collapse_from_each_lane_and_an_attentive_drive(tmp_path):
    file = write_road(tmp_path, geometry('<arc curvature="0.001"/>'), TWO_LANES)
    flags = ("--road", file, "--quick", "--sensors", "ideal", "--jobs", "1", "--out", tmp_path / "out")
    subprocess.run([sys.executable, "-m", "lanewarden_lab", "assess", *flags], check=True)
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert [(run["procedure"], run["params"]["lane"]) for run in results["runs"]] == [
        ("collapses", 1),
        ("collapses", 2),
        ("attentive-in-traffic", 1),
    ]
    assert {each["id"] for each in results["requirements"] if each["status"] == "passed"} == {"RM13", "RM14"}
    assert "road 7 of road.xodr" in results["notes"][0] and "--road" in results["runs"][0]["command"]


def test_no_run_is_faster_than_its_bends_allow(tmp_path):
    road = OwnRoad(write_road(tmp_path, geometry('<arc curvature="0.01"/>')), None, load_config())
    speeds = [case.params["speed_kmh"] for name in DRIVEN for case in road.cases(name)]
    assert 40 < max(speeds) <= 3.6 * (1.8 * 103.5) ** 0.5 + 0.1


@pytest.mark.parametrize("name", ["two_plus_one", "velodrome", "e6mini-lht"])
def test_every_case_is_a_valid_scenario(data_dir, name):
    config = load_config()
    road = OwnRoad(data_dir / "roads" / f"{name}.xodr", None, config)
    scenarios = [make_scenario(case.scenario, config) for each in DRIVEN for case in road.cases(each)]
    assert {each.ego.lane for each in scenarios} == set(range(1, scenarios[0].road.lanes + 1))


def test_a_road_that_is_banked_all_along_is_refused(tmp_path):
    wall = '<lateralProfile><superelevation s="0" a="1"/></lateralProfile>'
    with pytest.raises(InputError, match="has no stretch"):
        OwnRoad(write_road(tmp_path, more=wall), None, load_config()).attentive(0)


def test_only_cannot_name_another_procedure():
    with pytest.raises(InputError, match="can name only collapses and attentive-in-traffic"):
        Selection.on_a_road(["LK3"])
