"""The nodes as on a vehicle: on the wall clock, with only a camera and odometry, and no config."""

import time
from dataclasses import replace

import pytest
import rclpy
from node_harness import with_nodes

from lanewarden.config import load_config
from lanewarden.signals import Availability, SteeringSource, VehicleState
from lanewarden_lab.harness.lockstep import LiveStack
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World


@pytest.fixture
def node_parameters():
    return {"profile": "car"}


@with_nodes
def test_a_camera_and_odometry_give_lanes_and_never_a_command(config):
    world = World(make_scenario({"duration": 600}, config), config, "camera")
    context = rclpy.Context()
    rclpy.init(context=context)
    stack, seen = LiveStack(load_config(), context), []

    def play():
        """Send the next picture, and listen for a while."""
        while (frame := world.sense()[2]) is None:
            world.advance(None)
        world.advance(None)
        stack.send([VehicleState(time.time(), 27.8, 0.0)], replace(frame, stamp=time.time()))
        pause = time.monotonic() + 0.05
        stack.wait(lambda: "" if time.monotonic() > pause else "the next picture")
        seen.append(stack.snapshot())
        return seen[-1]

    try:
        deadline = time.monotonic() + 120
        while not ((last := play()).lane_keep and last.lane_keep.dtlm_left and last.driver and last.command):
            assert time.monotonic() < deadline, last
    finally:
        context.shutdown()

    assert last.lanes.guessed
    assert last.lane_keep.dtlm_left == pytest.approx(0.85, abs=0.3)
    assert last.driver.availability is Availability.UNKNOWN
    commands = [snapshot.command for snapshot in seen if snapshot.command]
    assert {(command.steering_source, command.controls_speed) for command in commands} == {(SteeringSource.NONE, False)}
