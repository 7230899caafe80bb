"""A human-like driver in traffic is neither asked, braked nor beeped at."""

import pytest

from collapse_drives import driven
from lanewarden.config import load_config
from lanewarden_lab.assess.procedures.attentive_traffic import attentive_traffic_case
from lanewarden_lab.measure.common import without_object_list

DRIVES = {
    "long bend": (800021, 29),
    "rough road": (800119, 45),
    "brisk lane change": (800078, 24),
    "waiting for a gap": (800048, 51),
    "at the line": (1000, 37),
    "corrected in a bend": (900041, 60),
    "corrected as it signals": (1100030, 62),
    "corrected on a rough road": (1600022, 116),
}


@pytest.mark.parametrize(("seed", "duration"), DRIVES.values(), ids=DRIVES)
@pytest.mark.long
def test_a_light_hand_is_left_alone(seed, duration):
    drive = driven(attentive_traffic_case(load_config(), seed, 5000).scenario | {"duration": duration})
    assert not any(drive.ever(flag) for flag in ("rmf", "guard_brakes", "acoustic"))
    assert drive.said("please respond") is None


@pytest.mark.parametrize(
    ("seed", "duration"), [(3400002, 11), (3600007, 66)], ids=["two far cars", "oncoming in a bend"]
)
@pytest.mark.long
def test_the_camera_alone_takes_no_far_traffic_for_an_obstacle(seed, duration):
    case = without_object_list(attentive_traffic_case(load_config(), seed, 5000))
    drive = driven(case.scenario | {"duration": duration}, "camera")
    assert not drive.ever("guard_brakes") and not drive.ever("acoustic")
