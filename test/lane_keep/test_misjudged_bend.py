"""Real footage gives a curvature that is off by half a m/s² for seconds on end."""

from dataclasses import replace

import pytest

from collapse_drives import driven, of_type
from lanewarden.signals import Lanes


@pytest.mark.parametrize("error", [-4e-4, 4e-4])
def test_a_correction_returns_the_car_though_the_bend_is_misjudged(error):
    def misjudged(truth, lanes):
        lines = {side: getattr(lanes, side) for side in ("left", "right") if truth.t > 4}
        return replace(lanes, **{side: replace(line, curvature=line.curvature + error) for side, line in lines.items()})

    keys = {
        "duration": 9,
        "ego": {"speed_kmh": 110},
        "driver": [{"at": 3, "drift": {"side": "left", "lateral_speed": 0.5}}],
    }
    assert driven(keys, tamper=of_type(Lanes, misjudged), guard={"enabled": False}).least_dtlm() > -0.1
