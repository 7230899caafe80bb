import math
import random

import pytest

from lanewarden.config import load_config
from lanewarden.driver.estimator import DriverEstimator
from lanewarden.signals import DriverControls, Side, Snapshot
from lanewarden.units import CYCLE, clamp
from lanewarden.world.ego_lane import EgoLane


def actions(script, seconds=12):
    config, noise, found = load_config(), random.Random(2), []
    estimator = DriverEstimator(config, EgoLane(config))
    for cycle in range(round(seconds / CYCLE)):
        t = cycle * CYCLE
        keys = script(t)
        controls = None
        if keys is not None:
            keys = {"steering_torque": 0.0, "accelerator": 0.0, "brake": 0.0} | keys
            controls = DriverControls(t, **keys | {"steering_torque": keys["steering_torque"] + noise.gauss(0, 0.03)})
        estimate = estimator.update(t, Snapshot(controls=controls), assisted=False)
        if estimate.acted_at == t:
            found.append((t, estimate.action))
    return found


def ramp(t, start, duration):
    return clamp((t - start) / duration, 0, 1)


DISTINCT = {
    "a firm push on the wheel": lambda t: {"steering_torque": -4.3 * ramp(t, 5, 0.3)},
    "steering both ways": lambda t: {"steering_torque": 2 * math.sin(4 * (t - 5)) if 5 < t < 6.6 else 0.0},
    "steering with the indicator": lambda t: {"steering_torque": 1.8 * ramp(t, 5.5, 0.3), "indicator": Side(t > 5)},
    "braking": lambda t: {"brake": 0.3 * ramp(t, 5, 0.3)},
    "working the accelerator": lambda t: {"accelerator": 0.3 * (5 < t < 5.8)},
    "a tap on a button": lambda t: {"stop_button": 5 < t < 5.3},
}


@pytest.mark.parametrize("name", DISTINCT)
def test_a_distinct_action_is_reported_once_and_promptly(name):
    ((t, action),) = actions(DISTINCT[name])
    assert action == name
    assert 5 < t < 6.5


def test_a_driver_who_wakes_on_the_wheel_and_pedal_can_still_override():
    assert actions(lambda t: {"steering_torque": 3 + 2 * ramp(t, 5, 0.2)})
    assert actions(lambda t: {"accelerator": 0.0 if 5 < t < 5.5 else 0.6})


def test_a_slow_push_overrides_well_within_fifty_newtons():
    ((t, _), *_) = actions(lambda t: {"steering_torque": 0.6 * t})
    assert 0.6 * t < 4.5


LIMP = {
    "falls on the wheel": lambda t: {"steering_torque": 3.8 * ramp(t, 5, 0.3)},
    "lies heavily on the wheel from the start": lambda t: {"steering_torque": 6.0},
    "slides off the wheel": lambda t: {"steering_torque": 3 - 3 * ramp(t, 5, 0.2)},
    "rocks on the wheel": lambda t: {"steering_torque": 2 + 0.8 * math.sin(5 * t)},
    "convulses": lambda t: {"steering_torque": 3.5 * math.sin(2 * math.pi * 3 * t) * (t > 5)},
    "convulses hard": lambda t: {"steering_torque": 6 * math.sin(2 * math.pi * 4.5 * t) * (t > 5)},
    "foot sinks on to the brake within a second": lambda t: {"brake": 0.3 * ramp(t, 5, 0.7)},
    "pothole": lambda t: {"steering_torque": 6.0 * (5 < t < 5.1)},
    "leg cramps on the accelerator": lambda t: {"accelerator": ramp(t, 5, 0.2)},
    "foot slips off the accelerator": lambda t: {"accelerator": 0.5 * (t < 5)},
    "foot sinks on to the brake": lambda t: {"brake": 0.4 * ramp(t, 5, 2)},
    "knocks the stalk": lambda t: {"indicator": Side(t > 5)},
    "leans on a button": lambda t: {"lane_keep_button": 3 < t < 8},
    "signal returns": lambda t: None if 3 < t < 4 else {"steering_torque": 5.0 * (t > 3), "brake": 0.5 * (t > 3)},
}


@pytest.mark.parametrize("name", LIMP)
def test_a_limp_body_is_no_action(name):
    assert actions(LIMP[name]) == []
