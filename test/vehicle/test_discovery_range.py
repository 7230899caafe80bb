"""Who can find the nodes. Only the environment is worked out here; no node starts."""

import pytest

from lanewarden_ros.dds import private_environment, vehicle_environment

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


@pytest.mark.parametrize(
    ("exported", "opened", "expected"),
    [("", "", "LOCALHOST"), ("SUBNET", "", "LOCALHOST"), ("SUBNET", "1", "SUBNET"), ("OFF", "", "OFF")],
)
def test_a_sourced_ros_does_not_open_the_vehicle_to_the_network(monkeypatch, exported, opened, expected):
    monkeypatch.setenv(RANGE, exported)
    monkeypatch.setenv("LANEWARDEN_OPEN_NETWORK", opened)
    assert vehicle_environment()[RANGE] == expected


def test_the_nodes_of_a_simulation_stay_on_this_machine_whatever_is_set(monkeypatch):
    monkeypatch.setenv("LANEWARDEN_OPEN_NETWORK", "1")
    with private_environment() as environment:
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        assert vehicle_environment()[RANGE] == "LOCALHOST"
