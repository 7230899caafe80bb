"""`up` as on a vehicle: shadow mode, `arm`, the recording, a missing package, and two hosts."""

import json
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.resources import resource
from lanewarden.signals import SteeringSource, VehicleCommand, VehicleLink
from lanewarden_lab.harness.lockstep import attach
from lanewarden_lab.replay import replay_drive
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_lab.vehicle.listening import listening
from lanewarden_ros.node_list import node_command, nodes_for
from lanewarden_ros.parameters import config_file
from lanewarden_ros.supervisor import NodeGroup
from lanewarden_ros.topics import type_of
from lanewarden_ros.transport import ENCODER, message_class

LANEWARDEN = [sys.executable, "-m", "lanewarden_lab"]
UNSHARE = ["unshare", "--map-root-user", "--net", "--mount"]


def arm(*flags):
    return subprocess.run([*LANEWARDEN, "arm", *flags], capture_output=True, text=True)


def drive_on(world, stack, cycles):
    for _ in range(cycles):
        _, sensed, frame = world.sense()
        sensed = [signal for signal in sensed if not isinstance(signal, VehicleLink)]  # the adapter's to give
        command = stack.step(world.now, sensed, frame).command
        world.advance(None)
    return command


def test_up_records_in_shadow_mode_and_commands_only_once_armed(dds, tmp_path):
    drift = {"at": 0.2, "drift": {"side": "left", "lateral_speed": 0.6}}
    scenario = make_scenario({"duration": 20, "driver": [drift]}, load_config())
    config, sent = install(load_config(), scenario), []
    with ExitStack() as resources:
        path = resources.enter_context(config_file(config))
        command = [*LANEWARDEN, "up", "--use-sim-time", "--config", path, "--out", tmp_path / "drive"]
        up = resources.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        resources.callback(up.terminate)
        stack, world = resources.enter_context(attach(config)), World(scenario, config, "camera")
        stack.expected |= {"vehicle_adapter", "recorder"}
        stack.node.create_subscription(message_class(type_of("command")), "/lanewarden/actuation", sent.append, 10)
        stack.wait_until_connected()
        drive_on(world, stack, 10)
        assert sent == []
        assert arm().returncode == 0
        drive_on(world, stack, 10)
        assert sent
        assert arm("--off").returncode == 0
        drive_on(world, stack, 15)
        sent.clear()
        while not drive_on(world, stack, 5).steering_source:
            assert world.t < 6
        drive_on(world, stack, 15)
        assert (refusal := arm()).returncode == 1 and "under way" in refusal.stdout
        assert sent == []
        up.send_signal(signal.SIGINT)
        told = up.communicate(timeout=120)[0]
    assert up.returncode == 0 and told.splitlines()[-1] == f"Report: {tmp_path / 'drive' / 'report.html'}"
    summary = json.loads((tmp_path / "drive" / "summary.json").read_text())
    assert summary["counts"]["correction"] == 1 and not summary["interrupted"]
    assert [note.split(" from ")[0] for note in summary["notes"]] == ["Shadow mode", "Armed", "Shadow mode"]
    again = replay_drive(tmp_path / "drive" / "run.mcap", tmp_path / "again", config)
    assert again.summary["counts"]["correction"] == 1


def test_on_the_wall_clock_a_command_does_not_wait_for_the_next_cycle(dds):
    kind, heard = message_class(type_of("command")), []
    with NodeGroup({"adapter.start_armed": True}, dds, ["vehicle_adapter"]), listening("gate") as gate:
        sender = gate.node.create_publisher(kind, "/lanewarden/command", 10)
        gate.node.create_subscription(kind, "/lanewarden/actuation", lambda sent: heard.append(sent.reason), 10)

        def all_of_a_burst_arrive():
            """A cycle passes on only the newest command."""
            heard.clear()
            for reason in "abcd":
                sender.publish(ENCODER.encode(VehicleCommand(gate.now(), SteeringSource.CSF, 0.0, 3.0, reason=reason)))
            gate.spin(0.05)
            return set("abcd") <= set(heard)

        assert gate.spin(60, until=all_of_a_burst_arrive)


def test_a_missing_message_package_is_named(dds):
    probe = subprocess.run([sys.executable, "-c", "import ackermann_msgs"], capture_output=True)
    if probe.returncode == 0:
        pytest.skip("ackermann_msgs is installed here")
    node = subprocess.run(
        node_command("vehicle_adapter", {"adapter.type": "ackermann"}), capture_output=True, text=True
    )
    assert node.returncode == 2
    assert "-ackermann-msgs" in node.stderr and len(node.stderr.splitlines()) == 1


@pytest.mark.parametrize(("name", "profile"), [("f1tenth", "scale10"), ("autoware", "car"), ("can", "car")])
def test_two_hosts_share_the_nodes_of_each_example_between_them(name, profile):
    config = load_config(profile, resource("config", "vehicles", f"{name}.yaml"))
    assert sorted(nodes_for(config, "perception") + nodes_for(config, "control")) == sorted(nodes_for(config))
    assert nodes_for(config, "command_gate, lane_keep") == ("lane_keep", "command_gate")
    with pytest.raises(InputError, match="'gate' is not a node"):
        nodes_for(config, "gate")


@pytest.fixture
def namespaces(dds):
    trial = "mount -t tmpfs tmpfs /dev/shm && ip link add name a type veth peer name b"
    allowed = subprocess.run(f"{' '.join(UNSHARE)} sh -c '{trial}'", shell=True, capture_output=True, text=True)
    if allowed.returncode:
        pytest.skip(f"network namespaces with a veth pair cannot be made here: {allowed.stderr.strip()}")


@pytest.mark.parametrize(("peers", "callers"), [("", ["this-host"]), ("192.0.2.2", ["this-host", "other-host"])])
def test_another_host_reaches_the_adapter_only_once_that_is_opened(namespaces, monkeypatch, peers, callers):
    monkeypatch.setenv("ROS_STATIC_PEERS", peers)
    command = [*UNSHARE, "sh", Path(__file__).with_name("other_host.sh"), *LANEWARDEN]
    assert subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.split() == callers


def test_cutting_the_link_between_two_hosts_lights_the_lamp_and_the_stop_ends_in_lane(namespaces):
    script = Path(__file__).with_name("two_hosts.py")
    run = json.loads(subprocess.run([*UNSHARE, sys.executable, script], stdout=subprocess.PIPE, check=True).stdout)
    shadow, drift, cut = run["shadow"], run["drift"], run["cut"]

    assert {row["source"] for row in shadow} == {None}
    assert {"csf", "rmf"} <= {row["source"] for row in drift}
    assert not any(row["failure"] for row in drift)
    assert all("camera lost" in row["failure"] for row in cut[15:])
    assert all(row["hazards"] for row in cut) and cut[-1]["speed"] == 0
    assert min(row["dtlm"] for row in drift + cut) > 0
