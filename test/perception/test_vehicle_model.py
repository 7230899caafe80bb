"""The shipped vehicle model, on real pictures and as the only sensor in the simulator."""

import cv2
import pytest

from lanewarden.config import load_config
from lanewarden.config.perception import PerceptionConfig
from lanewarden.perception.vehicles.detector import VehicleDetector
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.measure.perception.vehicles import score_drive
from lanewarden_lab.sim.scenario import make_scenario


def test_it_finds_and_ranges_the_vehicles_of_a_real_drive(data_dir):
    cv2.setNumThreads(1)
    score = score_drive(data_dir / "vehicles" / "pandaset-front", VehicleDetector(PerceptionConfig()))
    assert len(score.single) >= 0.8 * score.wanted and score.false <= 0.2 * score.pictures
    assert sorted(abs(error) for error, _ in score.single)[len(score.single) // 2] <= 0.1


def collapse_behind(standing, kmh, profile="car", **perception):
    config = load_config(profile, overrides={"perception": perception})
    keys = {"duration": 16, "ego": {"speed_kmh": kmh}, "sensors": {"objects": {"view": "none"}}}
    keys |= {"driver": [{"at": 0.5, "slump": {}}], "traffic": [standing | {"speed_kmh": 0}]}
    for cycle in drive(make_scenario(keys, config), config, "camera"):
        assert cycle.snapshot.objects is None
        if cycle.truth.contact is not None or cycle.truth.speed < 0.05:
            break
    return cycle.truth


@pytest.mark.parametrize(
    ("standing", "kmh", "profile"),
    [
        ({"kind": "car", "gap": 260}, 120, "car"),
        ({"kind": "obstacle", "gap": 8, "length": 0.3, "width": 0.25}, 5, "scale10"),
    ],
)
def test_the_camera_alone_stops_the_car_behind_what_stands_in_its_lane(standing, kmh, profile):
    end = collapse_behind(standing, kmh, profile)
    assert end.contact is None and end.speed < 0.05


def test_switched_off_it_sees_nothing():
    assert collapse_behind({"kind": "car", "gap": 60}, 60, vehicles=False).contact is not None
