"""Real node processes that are killed, hang, fall behind, or see a bag loop."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import rclpy
from node_harness import figure, with_nodes
from sensor_msgs.msg import Image

from lanewarden.config import load_config
from lanewarden.signals import Frame, SteeringSource
from lanewarden_lab.harness.closed_loop import close_loop, drive
from lanewarden_lab.harness.lockstep import attach
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_ros.nodes.base import StackNode
from lanewarden_ros.nodes.pictures import PictureSource
from lanewarden_ros.spinner import spinner_for
from lanewarden_ros.standard import encode_image
from lanewarden_ros.transport import ENCODER, RELIABLE

LAMP_TIME = 0.3
AWAY = 1.2
OUTAGES = {"lane_detector": 1.0, "lane_keep": 5.0, "driver_monitor": 10.5, "rmf_planner": 14.6, "command_gate": 16.5}


def test_each_node_is_killed_in_turn_and_the_drive_still_ends_at_rest():
    faults = [
        {"at": at + later, node: mode} for node, at in OUTAGES.items() for later, mode in ((0, "killed"), (AWAY, "ok"))
    ]
    faults += [{"at": 22, "rmf_planner": "hung"}, {"at": 23, "rmf_planner": "ok"}]
    driver = [
        {"at": 2.6, "drift": {"side": "left", "lateral_speed": 0.5, "hands_off": 4}},
        {"at": 8, "press": {"button": "stop", "duration": 2.2}},
        {"at": 10, "unresponsive": True},
    ]
    keys = {"duration": 24, "road": {"radius": 3000}, "ego": {"speed_kmh": 54}, "driver": driver, "faults": faults}
    cycles = list(drive(make_scenario(keys, load_config()), load_config(), backend="ros"))

    def between(start, end=24):
        return [cycle.snapshot for cycle in cycles[round(start * 50) : round(end * 50)]]

    for node, at in OUTAGES.items():
        assert node == "command_gate" or not between(at - 0.1, at)[-1].warnings.failure
        lamps = [each.warnings for each in between(at + LAMP_TIME, at + AWAY)]
        assert all(each.failure for each in lamps), node
        assert {"lane_detector": "camera", "command_gate": "gate"}.get(node, node) in lamps[0].reason

    support = [each.command.torque_limit for each in between(OUTAGES["lane_keep"] - 0.1, 6.3)]
    assert support[0] == 3 and 1 < support[40] < 2 and support[-1] < 0.3
    assert between(14.5)[0].command.indicator
    assert all(each.command.controls_speed for each in between(10.5))
    assert all(each.command.hazards for each in between(14.6 + LAMP_TIME))
    assert all(cycle.truth.speed == 0 for cycle in cycles[-110:])
    assert min(cycles[-1].truth.dtlm_left, cycles[-1].truth.dtlm_right) > 0


def test_up_restarts_a_node_that_is_killed_and_one_that_is_stopped(dds, config):
    victims = {"lane_keep": signal.SIGKILL, "rmf_planner": signal.SIGSTOP}
    with subprocess.Popen([sys.executable, "-m", "lanewarden_lab", "up", "--use-sim-time"]) as up:
        try:
            with attach(config) as stack:

                def pid(name):
                    return int(figure(stack.diagnostics[name], "process id"))

                before = {name: pid(name) for name in victims}
                for name, number in victims.items():
                    os.kill(before[name], number)
                stack.wait(lambda: next((name for name in victims if pid(name) == before[name]), ""), limit=120)
                stack.wait_until_connected()
                snapshot = stack.step(100.0, [])
                assert snapshot.lane_keep.stamp == snapshot.stop.stamp == 100.0
        finally:
            up.send_signal(signal.SIGINT)


def test_a_process_that_hangs_ends_itself_and_says_where():
    program = "from lanewarden_ros.supervisor import feed_watchdog\ndef spin():\n import time; time.sleep(100)\n"
    ended = subprocess.run([sys.executable, "-c", program + "feed_watchdog(); spin()"], capture_output=True, text=True)
    assert ended.returncode == -signal.SIGALRM
    assert "in spin" in ended.stderr


@with_nodes
def test_a_looping_bag_gives_its_events_again_and_no_stop(config):
    drift = {"at": 0.5, "drift": {"side": "left", "lateral_speed": 0.5}}
    scenario = make_scenario({"duration": 4, "driver": [drift]}, config)
    with attach(config) as stack:
        first = [each.snapshot for each in close_loop(World(scenario, config, "ideal"), stack, 200)]
        nodes, stack.expected = stack.expected, set()
        stack.step(99.98, [])  # timers start anew when the clock goes back, so no node answers this tick
        stack.expected = nodes
        stack.diagnostics.clear()
        stack.wait_until_connected()
        again = [each.snapshot for each in close_loop(World(scenario, config, "ideal"), stack, 200)]
        starts = [[each.command.steering_source for each in lap].index(SteeringSource.CSF) for lap in (first, again)]
        assert abs(starts[0] - starts[1]) <= 3
        assert not any(each.command.controls_speed or each.warnings.failure for each in again[5:])


def test_a_node_that_falls_behind_takes_only_the_newest_picture(dds):
    rclpy.init(args=[])
    try:
        node, stamps = StackNode("lane_detector"), []
        camera = node.create_publisher(Image, "/camera", RELIABLE)
        source = PictureSource(node, "/camera", lambda frame: stamps.append(frame.stamp))
        spinner, picture = spinner_for(node), np.zeros((1080, 1920, 3), np.uint8)
        node.health, deadline = source.health, time.monotonic() + 60
        while not stamps and time.monotonic() < deadline:
            camera.publish(encode_image(ENCODER, Frame(100.0, picture)))
            spinner.spin_once(0.05)
        for index in range(1, 31):
            camera.publish(encode_image(ENCODER, Frame(100 + index / 30, picture)))
        while stamps[-1] < 101 and time.monotonic() < deadline:
            spinner.spin_once(0.05)
        assert stamps == [100, 101]
        assert source.last_gap == 1
    finally:
        rclpy.try_shutdown()
