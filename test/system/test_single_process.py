"""All nodes in one process, and who goes first when the cores are busy."""

import os
import signal
import subprocess
import sys
import time

import pytest
import rclpy
from node_harness import figure

from lanewarden.signals import SteeringSource, StopPhase
from lanewarden_lab.harness.closed_loop import close_loop, cycle_count, drive
from lanewarden_lab.harness.lockstep import attach
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_ros.node_list import NODES
from lanewarden_ros.nodes.functions import FunctionNode
from lanewarden_ros.nodes.threads import control_spinner
from lanewarden_ros.supervisor import NodeGroup


@pytest.mark.parametrize("executor", ["", pytest.param("rclpy", marks=pytest.mark.long)])
def test_it_drives_exactly_as_the_separate_nodes_do(dds, config, node_parameters, executor):
    script = [{"at": 0.5, "drift": {"side": "left", "lateral_speed": 0.6}}]
    scenario = make_scenario({"duration": 4, "driver": script}, config)
    command = [sys.executable, "-m", "lanewarden_lab", "up", "--single-process", "--use-sim-time"]
    command += ["--nodes", ",".join(NODES)]  # the simulator plays the adapter
    environment = os.environ | ({"LANEWARDEN_EXECUTOR": executor} if executor else {})
    with subprocess.Popen([*command, "--config", node_parameters["config"]], env=environment) as up:
        try:
            with attach(config) as stack:
                processes = {figure(stack.diagnostics[name], "process id") for name in NODES}
                live = list(close_loop(World(scenario, config, "camera"), stack, cycle_count(scenario)))
        finally:
            up.send_signal(signal.SIGINT)
        assert up.wait(30) == 0
    assert len(processes) == 1
    assert any(cycle.snapshot.command.steering_source is SteeringSource.CSF for cycle in live)
    for together, in_process in zip(live, drive(scenario, config, "camera"), strict=True):
        assert (together.truth, together.snapshot.command) == (in_process.truth, in_process.snapshot.command)


def test_an_error_in_one_function_starts_only_that_one_over(dds):
    rclpy.init(args=[])
    planner, gate = nodes = [FunctionNode("rmf_planner"), FunctionNode("command_gate")]
    broken, sound, heard = planner.function, gate.function, []
    broken.update = lambda now, inputs: 1 / 0
    planner.senders["/lanewarden/stop"].listeners.append(heard.append)
    try:
        with control_spinner(nodes) as spinner:
            deadline = time.monotonic() + 60
            while not heard and time.monotonic() < deadline:
                spinner.spin_once(0.1)
    finally:
        rclpy.shutdown()
    assert heard[0].phase == StopPhase.UNAVAILABLE
    assert planner.function is not broken and gate.function is sound


def test_control_goes_ahead_of_perception(dds):
    with NodeGroup({}, dds, ["lane_detector", "command_gate"]) as group:
        deadline = time.monotonic() + 60

        def lead():
            detector, gate = (os.getpriority(os.PRIO_PROCESS, each.pid) for each in group.processes.values())
            return detector - gate

        while lead() != 5 and time.monotonic() < deadline:
            time.sleep(0.1)
        assert lead() == 5
