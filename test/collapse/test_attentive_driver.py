"""A human-like driver in traffic is neither asked, braked nor beeped at."""

import pytest

from collapse_drives import driven
from lanewarden.config import load_config
from lanewarden_lab.assess.procedures.attentive_traffic import attentive_traffic_case


@pytest.mark.parametrize(
    ("seed", "duration"),
    [(800021, 29), (800119, 45), (800078, 24), (800048, 51), (1000, 37), (900041, 60)],
    ids=["long bend", "rough road", "brisk lane change", "waiting for a gap", "at the line", "corrected in a bend"],
)
def test_a_light_hand_is_left_alone(seed, duration):
    drive = driven(attentive_traffic_case(load_config(), seed, 5000).scenario | {"duration": duration})
    assert not any(drive.ever(flag) for flag in ("rmf", "guard_brakes", "acoustic"))
    assert drive.said("please respond") is None
