"""A minute of a Toyota's CAN bus from comma2k19 (comma.ai). The driver steers for the first 9 s."""

import numpy as np
import pytest

from lanewarden.checks.screen import InputScreen
from lanewarden.config import load_config
from lanewarden.driver.monitor import DriverMonitor
from lanewarden.signals import Availability, DriverControls, Snapshot, VehicleState

TORQUE_MESSAGE = 608
NM_A_COUNT = 0.01  # assumed: the DBC gives no unit


@pytest.fixture(scope="module")
def controls(data_dir):
    folder = data_dir / "drive-log" / "processed_log" / "CAN" / "raw_can"
    times, addresses, frames = (np.load(folder / name) for name in ("t", "address", "data"))
    wanted = addresses == TORQUE_MESSAGE
    counts = [int.from_bytes(frame.ljust(8, b"\0")[1:3], "big", signed=True) for frame in frames[wanted]]
    return [DriverControls(t - times[0], n * NM_A_COUNT) for t, n in zip(times[wanted], counts, strict=True)]


def steered(controls, until=9):
    monitor = DriverMonitor(load_config())
    snapshots = (
        Snapshot(vehicle=VehicleState(each.stamp, 25.0), controls=each) for each in controls if each.stamp < until
    )
    return [monitor.update(snapshot.controls.stamp, snapshot) for snapshot in snapshots]


def test_the_seconds_that_the_driver_steers_read_as_hands_on(controls):
    states = steered(controls)
    assert len(states) > 440
    assert all(state.hands_on and state.availability is Availability.AVAILABLE for state in states)


def test_the_same_seconds_without_the_torque_do_not(controls):
    assert not steered([DriverControls(each.stamp, 0.0) for each in controls])[-1].hands_on


def test_ordinary_steering_is_no_override(controls):
    assert steered(controls, until=60)[-1].estimate.acted_at is None


def test_the_shaking_of_a_wheel_that_is_left_alone_is_no_driver(controls):
    """From 19 s on the log shows only bursts of up to 0.7 Nm, at about 10 Hz."""
    states = steered([each for each in controls if each.stamp > 19], until=60)
    assert states[-1].estimate.responded_at is None
    assert next(state.stamp for state in states if state.availability is Availability.UNAVAILABLE) < 19 + 16


def test_a_wheel_that_is_left_alone_is_no_frozen_sensor(controls):
    screen = InputScreen(load_config(), DriverMonitor.reads)
    for each in controls:
        screen.update(each.stamp, Snapshot(vehicle=VehicleState(each.stamp, 25.0), controls=each))
        assert screen.faults == {}
