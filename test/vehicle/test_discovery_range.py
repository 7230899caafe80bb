"""Who can find the nodes. Only the environment is worked out here; no node starts."""

import pytest

from lanewarden_ros import dds
from lanewarden_ros.confinement import obstacle_to_confinement
from lanewarden_ros.dds import private_environment, vehicle_environment

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
CYCLONE = {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}


@pytest.fixture(autouse=True)
def fast_dds(monkeypatch):
    monkeypatch.delenv("RMW_IMPLEMENTATION", raising=False)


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


@pytest.mark.parametrize(
    ("interfaces", "kept"),
    [
        ('<NetworkInterface autodetermine="false" name="lo" multicast="default" />', True),
        ("<NetworkInterface address='127.0.0.1'/>", True),
        ('<NetworkInterface name="lo"/><NetworkInterface name="eth0"/>', False),
        ('<!-- <NetworkInterface name="lo"/> --><NetworkInterface autodetermine="true"/>', False),
        ("", False),
    ],
)
def test_cyclone_keeps_the_users_settings_only_if_they_stay_on_loopback(tmp_path, interfaces, kept):
    (tmp_path / "dds.xml").write_text(f"<CycloneDDS><Domain><General><Interfaces>{interfaces}</Interfaces></General>")
    given = CYCLONE | {"CYCLONEDDS_URI": f"file://{tmp_path}/dds.xml", RANGE: "SUBNET"}
    used = given | vehicle_environment(given)
    assert (used["CYCLONEDDS_URI"] == given["CYCLONEDDS_URI"]) == kept
    assert used[RANGE] == "SYSTEM_DEFAULT" and not obstacle_to_confinement(used)
    assert "CYCLONEDDS_URI" not in vehicle_environment(given | {"LANEWARDEN_OPEN_NETWORK": "1"})


def test_humble_which_knows_no_discovery_range_stays_on_this_host_too(monkeypatch):
    monkeypatch.setattr(dds, "distribution", lambda: "humble")
    assert vehicle_environment({})["ROS_LOCALHOST_ONLY"] == "1"
    assert "ROS_LOCALHOST_ONLY" not in vehicle_environment({"LANEWARDEN_OPEN_NETWORK": "1"})
