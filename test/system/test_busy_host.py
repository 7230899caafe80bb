"""A host with a hundred other participants, as an Autoware car has."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

from lanewarden_lab.vehicle.listening import listening
from lanewarden_ros.supervisor import NodeGroup
from lanewarden_ros.topics import topic_of, type_of
from lanewarden_ros.transport import message_class

ARM = [sys.executable, "-m", "lanewarden_lab", "arm"]
CROWD = """
import socket, sys
taken = [socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(200)]
for index, each in enumerate(taken):
    each.bind(("127.0.0.1", 7410 + 250 * int(sys.argv[1]) + index))
print(flush=True)
sys.stdin.read()
"""
"""Holds the two ports of each of the first hundred participants, which is all that they do to discovery."""


def test_arm_finds_an_adapter_behind_a_hundred_participants(dds):
    with ExitStack() as resources:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        crowd = resources.enter_context(subprocess.Popen([sys.executable, "-c", CROWD, dds["ROS_DOMAIN_ID"]], **pipes))
        if not crowd.stdout.readline():
            pytest.skip("another process holds a port of this domain")
        resources.enter_context(NodeGroup({}, dds, ["vehicle_adapter"]))
        answers = (subprocess.run(ARM, capture_output=True, text=True) for _ in range(5))
        assert any("command_gate is silent" in answer.stdout for answer in answers)  # the first may come too early


def test_disarming_needs_neither_dds_nor_a_sound_config(dds, monkeypatch):
    armed = []
    with NodeGroup({"adapter.start_armed": True}, dds, ["vehicle_adapter"]), listening("watcher") as watcher:
        watcher.node.create_subscription(
            message_class(type_of("link")), topic_of("link"), lambda link: armed.append(link.armed), 10
        )
        assert watcher.spin(60, until=lambda: True in armed)
        monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_of_another_kind")
        subprocess.run([*ARM, "--off", "--config", "missing.yaml"], check=True)
        assert watcher.spin(60, until=lambda: False in armed)
