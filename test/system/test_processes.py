"""Starting and ending the nodes."""

import os
import signal
import subprocess
import sys
import time
from functools import reduce
from pathlib import Path

import pytest
import rclpy
import yaml
from node_harness import figure

from lanewarden.config import load_config
from lanewarden_lab.harness.lockstep import attach
from lanewarden_ros.node_list import NODES, node_command
from lanewarden_ros.nodes.functions import LaneKeepNode
from lanewarden_ros.parameters import describe

LANEWARDEN = [sys.executable, "-m", "lanewarden_lab"]


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def survivors(pids):
    deadline = time.monotonic() + 20
    while (alive := [pid for pid in pids if running(pid)]) and time.monotonic() < deadline:
        time.sleep(0.1)
    return alive


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGINT, 0), (signal.SIGKILL, -signal.SIGKILL)])
def test_up_starts_every_node_and_leaves_none_behind(dds, config, ending, status):
    with subprocess.Popen([*LANEWARDEN, "up", "--use-sim-time"]) as up:
        try:
            with attach(config) as stack:
                pids = [int(figure(stack.diagnostics[name], "process id")) for name in NODES]
            assert all(map(running, pids))
        finally:
            up.send_signal(ending)
        assert up.wait(30) == status
    assert survivors(pids) == []


def test_ctrl_c_in_a_drive_ends_the_nodes_and_keeps_the_recording(tmp_path):
    scenario = tmp_path / "long.yaml"
    scenario.write_text("duration: 600\ndriver: [{at: 0, drift: {side: left, lateral_speed: 0.7}}]\n")
    command = [*LANEWARDEN, "simulate", scenario, "--out", tmp_path / "out", "--sensors", "ideal", "--ros"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        try:
            first_event = run.stdout.readline()
            pids = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
        finally:
            os.killpg(run.pid, signal.SIGINT)
        errors = run.communicate(timeout=60)[1]
    assert "left" in first_event
    assert run.returncode == 130
    assert "Traceback" not in errors
    assert len(pids) == len(NODES)
    assert survivors(pids) == []
    assert (tmp_path / "out" / "report.html").stat().st_size > 0


@pytest.mark.parametrize(
    ("parameters", "named"),
    [({"vehicle.wheelbas": 2.5}, "vehicle.wheelbas"), ({"vehicle.wheelbase": 0}, "vehicle.wheelbase")],
)
def test_a_node_refuses_a_bad_parameter_by_name(dds, parameters, named):
    node = subprocess.run(node_command("lane_keep", parameters), capture_output=True, text=True, timeout=60)
    assert node.returncode == 2
    assert f"'{named}'" in node.stderr
    assert "Traceback" not in node.stderr


def test_a_node_refuses_parameters_under_a_name_that_no_node_has(dds, tmp_path):
    path = tmp_path / "parameters.yaml"
    path.write_text("lane_keeper:\n  ros__parameters:\n    vehicle:\n      wheelbase: 3\n")
    command = [*node_command("lane_keep"), "--ros-args", "--params-file", path]
    node = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert node.returncode == 2
    assert "no node is named 'lane_keeper'" in node.stderr


HANGS = """
import os, signal, sys
from lanewarden_ros.nodes import runner
from lanewarden_ros.nodes.functions import LaneKeepNode

def spin(node):
    while True:
        pass

LaneKeepNode.report = lambda node: os.kill(os.getpid(), signal.SIGTERM)
LaneKeepNode.destroy_node = spin
runner.run("lane_keep")
"""


def test_a_node_that_hangs_while_it_shuts_down_is_ended(dds):
    node = subprocess.run([sys.executable, "-c", HANGS], capture_output=True, text=True, timeout=60)
    assert node.returncode == -signal.SIGALRM and "in spin" in node.stderr


def test_what_ros2_param_dump_writes_gives_the_same_config(dds, tmp_path):
    config, dump = load_config("coach"), {}
    for name, value, _ in describe(config):
        *sections, key = name.split(".")
        reduce(lambda keys, section: keys.setdefault(section, {}), sections, dump)[key] = None if value == [] else value
    (tmp_path / "dump.yaml").write_text(yaml.safe_dump({"/lane_keep": {"ros__parameters": dump}}))
    assert "position: null" in (tmp_path / "dump.yaml").read_text()
    rclpy.init(args=["--ros-args", "--params-file", str(tmp_path / "dump.yaml")])
    try:
        node = LaneKeepNode("lane_keep")
        node.destroy_node()
    finally:
        rclpy.shutdown()
    assert node.config == config
