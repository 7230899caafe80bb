"""The nodes' loop, and the path from a lane to its command, over real DDS in this process."""

import os
import time
from contextlib import ExitStack

import pytest
import rclpy
from rclpy.qos import QoSProfile
from std_msgs.msg import String

from lanewarden.signals import Lanes
from lanewarden_ros.nodes.functions import FunctionNode, LaneKeepNode
from lanewarden_ros.spinner import spinner_for
from lanewarden_ros.topics import topic_of, type_of
from lanewarden_ros.transport import ENCODER, RELIABLE, message_class

HOUR_NS = 3600 * 10**9


@pytest.fixture(params=["", "rclpy"], ids=["as chosen", "rclpy's executor"])
def node(dds, request, monkeypatch):
    monkeypatch.setenv("LANEWARDEN_EXECUTOR", request.param or os.environ.get("LANEWARDEN_EXECUTOR", ""))
    rclpy.init(args=[])
    node = rclpy.create_node("tester")
    yield node
    node.destroy_node()
    rclpy.shutdown()


def spin_until(condition, *spinners):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        for spinner in spinners:
            spinner.spin_once(0.005)


def matched_publisher(node, kind, topic, listeners=1):
    publisher = node.create_publisher(kind, topic, RELIABLE)
    spin_until(lambda: publisher.get_subscription_count() >= listeners)
    return publisher


def test_a_new_lane_gives_one_command_with_no_timer(node):
    with ExitStack() as made:
        stack = [LaneKeepNode("lane_keep"), FunctionNode("command_gate")]
        for each in stack:
            made.callback(each.destroy_node)
            for timer in each.timers:
                timer.timer_period_ns = HOUR_NS
                timer.reset()
        spinners = [spinner_for(node), *(spinner_for(each, each.unhurried) for each in stack)]
        answered = []
        command = message_class(type_of("command"))
        node.create_subscription(command, topic_of("command"), lambda m: answered.extend(m.picture_stamp), RELIABLE)
        lanes = matched_publisher(node, message_class(type_of("lanes")), topic_of("lanes"), 2)

        first = time.time()
        for stamp, expected in ((first, 1), (first, 1), (first + 0.002, 1), (first + 0.033, 2)):
            lanes.publish(ENCODER.encode(Lanes(stamp)))
            spin_until(lambda count=expected: len(answered) >= count, *spinners)
            for spinner in spinners * 4:
                spinner.spin_once(0)
    assert answered == [first, first + 0.033]


def test_unhurried_messages_come_before_the_urgent_one_and_a_destroyed_subscription_is_left_alone(node):
    heard = []

    def hear_and_leave(message):
        heard.append(message.data)
        node.destroy_subscription(doomed)

    node.create_subscription(String, "urgent", hear_and_leave, RELIABLE)
    doomed = node.create_subscription(String, "urgent", lambda _: heard.append("doomed"), RELIABLE)
    unhurried = node.create_subscription(String, "later", lambda message: heard.append(message.data), RELIABLE)
    now, later = matched_publisher(node, String, "urgent", 2), matched_publisher(node, String, "later")
    for publisher, text in ((later, "first"), (later, "second"), (now, "urgent")):
        publisher.publish(String(data=text))
    spin_until(lambda: "urgent" in heard, spinner_for(node, {unhurried}))
    assert heard == ["first", "second", "urgent"]


def test_a_flood_of_messages_does_not_keep_a_timer_waiting(node):
    ticks = []
    node.create_subscription(String, "flood", lambda message: flood.publish(message), QoSProfile(depth=5))
    flood = matched_publisher(node, String, "flood")
    node.create_timer(0.01, lambda: ticks.append(None))
    flood.publish(String())
    spin_until(lambda: len(ticks) == 3, spinner_for(node))
    assert len(ticks) == 3
