"""The scenarios in the folder `cases` beside the evaluation data. Each once ended badly."""

import numpy as np
import pytest

from collapse_drives import driven
from lanewarden.config import load_config
from lanewarden_lab.sim.scenario import load_scenario


def until_the_indicator(drive):
    return drive.least_dtlm(end=drive.first("indicator") or np.inf)


def still_while_the_rider_passes(drive):
    trace, (rider,) = drive.trace, drive.trace.traffic.values()
    near = (rider["s"] - trace["s"] > -12) & (rider["s"] - trace["s"] < 6)
    return near.any() and np.abs(trace["d"][near] - trace["d"][0]).max() < 0.25


RIGHT_RESULTS = {
    "bend-during-stop": lambda drive: np.abs(drive.trace["lateral_accel"]).max() < 3,
    "bend-entry-130": lambda drive: until_the_indicator(drive) > 0,
    "collapse-at-40": lambda drive: drive.least_dtlm() > 0,
    "collapse-in-lane-change": lambda drive: drive.trace["d"].max() < 7.3 - 0.9,
    "creep-eyes-closed": lambda drive: drive.first("rmf") < 2 + 9,
    "eyes-flicker": lambda drive: drive.first("acoustic") < 4 + 4 and drive.first("rmf") < 4 + 9,
    "foot-sinks-on-brake": lambda drive: drive.least_dtlm(drive.trace.t[-1]) > 0,
    "motorcycle-filtering": still_while_the_rider_passes,
    "neighbour-drifts-in-stop": lambda drive: drive.ever("esf") and drive.least_dtlm() > 0,
    "queue-during-warning": lambda drive: drive.first("guard_brakes") < drive.first("rmf"),
    "shoulder-ends-no-map": lambda drive: drive.said("stopped on the shoulder") is None or drive.trace["s"][-1] < 217,
    "slump-1.5nm": lambda drive: until_the_indicator(drive) > 0,
    "solid-line-with-map": lambda drive: drive.least_dtlm() > 0 and not drive.ever("indicator"),
    "split-grip-in-stop": lambda drive: drive.least_dtlm() > 0,
}


@pytest.mark.parametrize("sensors", ["ideal", pytest.param("camera", marks=pytest.mark.long)])
@pytest.mark.parametrize("name", RIGHT_RESULTS)
def test_it_ends_safely_and_as_it_should(data_dir, name, sensors):
    if not (path := data_dir.parent / "cases" / f"{name}.yaml").is_file():
        pytest.skip(f"no {path.name} beside the evaluation data")
    drive = driven(load_scenario(path, load_config()), sensors)
    drive.assert_safe()
    assert RIGHT_RESULTS[name](drive)
