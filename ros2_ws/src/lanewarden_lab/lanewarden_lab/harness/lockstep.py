"""Drives the real nodes over DDS, one cycle of `/clock` at a time.

Each cycle goes: sensors out; wait for the lanes of a picture, if there was one; the clock out; wait for every
node's outputs. A node sends its heartbeat after its outputs, so by then those have reached every
other node too. The result is the same as in one process, however loaded the machine.
"""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from lanewarden.config import Config
from lanewarden.errors import SetupError
from lanewarden.signals import SENSOR_SIGNALS, SIGNAL_NAMES, SIGNAL_TYPES, Frame, Signal, Snapshot, VehicleState
from lanewarden.stack import FUNCTIONS
from lanewarden_lab.harness.interrupts import INTERRUPTS
from lanewarden_ros.codec import NANOSECONDS, decode, to_nanoseconds
from lanewarden_ros.dds import private_environment
from lanewarden_ros.node_list import NODES
from lanewarden_ros.odometry import encode_odometry
from lanewarden_ros.parameters import config_file
from lanewarden_ros.spinner import spinner_for
from lanewarden_ros.standard import encode_camera_info, encode_image
from lanewarden_ros.supervisor import NodeGroup
from lanewarden_ros.topics import DIAGNOSTICS_TOPIC, HEARTBEAT_TOPIC, PICTURE_BEAT, topic_of, type_of
from lanewarden_ros.transport import ENCODER, NEWEST_PICTURE, RELIABLE, matched_publishers, message_class

# Wall time, s.
_START_UP_LIMIT = 120.0
_ANSWER_LIMIT = 60.0
_REPEAT_AFTER = 1.0
_POLL = 0.05

_SAME_STAMP = 1e-6


class LiveStack:
    """A node that plays the vehicle. `nodes` are the stack's processes, if they are ours."""

    def __init__(self, config: Config, context: Any, nodes: NodeGroup | None = None) -> None:
        self.node = node = rclpy.create_node("simulator", context=context, start_parameter_services=False)
        self.executor = spinner_for(node)
        self.expected = set(NODES)
        """The nodes that each cycle waits for."""
        self.diagnostics: dict[str, Any] = {}
        self.nodes = nodes
        self._signals: dict[str, Any] = {}
        self._beats: dict[str, int] = {}
        self._clock = node.create_publisher(Clock, "/clock", RELIABLE)
        self._image = node.create_publisher(Image, config.topics.image, NEWEST_PICTURE)
        self._camera_info = node.create_publisher(CameraInfo, config.topics.camera_info, RELIABLE)
        self._odometry = node.create_publisher(Odometry, config.topics.odometry, RELIABLE)
        self._senders = {
            name: node.create_publisher(message_class(type_of(name)), topic_of(name), RELIABLE)
            for name in (*SENSOR_SIGNALS, "lanes")
        }
        self._listeners = [
            node.create_subscription(message_class(type_of(name)), topic_of(name), partial(self._store, name), RELIABLE)
            for name in SIGNAL_TYPES
            if name not in SENSOR_SIGNALS
        ]
        self._heartbeats = node.create_subscription(Header, HEARTBEAT_TOPIC, self._on_heartbeat, QoSProfile(depth=50))
        node.create_subscription(DiagnosticArray, DIAGNOSTICS_TOPIC, self._on_diagnostics, RELIABLE)

    def wait_until_connected(self) -> None:
        self.wait(self._unconnected, limit=_START_UP_LIMIT)
        self.diagnostics.clear()  # one more round of reports, and the nodes' publishers have matched as well
        self.wait(self._unconnected, limit=_START_UP_LIMIT)

    def send(self, sensed: Sequence[Signal], frame: Frame | None) -> None:
        with INTERRUPTS.held():
            for signal in sensed:
                self._send(signal)
            if frame is not None:
                self._send_picture(frame)

    def snapshot(self) -> Snapshot:
        return Snapshot(**self._signals)

    def step(self, now: float, sensed: Sequence[Signal], frame: Frame | None = None) -> Snapshot:
        self.send(sensed, frame)
        if frame is not None and "lane_detector" in self.expected:
            self.wait(lambda: self._unseen(frame), repeat=lambda: self.send((), frame))
        tick = partial(self._send_time, now)
        tick()
        self.wait(lambda: self._unfinished(now), repeat=tick)
        return self.snapshot()

    def wait(
        self, missing: Callable[[], str], repeat: Callable[[], None] | None = None, limit: float = _ANSWER_LIMIT
    ) -> None:
        """Spin until nothing is missing. `repeat` sends again what best effort may have lost."""
        started = repeated = time.monotonic()
        while what := missing():
            with INTERRUPTS.held():
                self.executor.spin_once(_POLL)
            if (clock := time.monotonic()) - repeated > _REPEAT_AFTER:
                repeated = clock
                if dead := self.expected.intersection(self.nodes.ended() if self.nodes else ()):
                    raise SetupError(f"{', '.join(sorted(dead))} ended unexpectedly; its message is above")
                if clock - started > limit:
                    raise SetupError(f"waited {limit:g} s for {what}; the nodes must run with use_sim_time")
                if repeat:
                    repeat()

    def _send_time(self, now: float) -> None:
        with INTERRUPTS.held():
            self._clock.publish(Clock(clock=ENCODER.time(now)))

    def _send(self, signal: Signal) -> None:
        name = SIGNAL_NAMES[type(signal)]
        self._signals[name] = signal
        if isinstance(signal, VehicleState) and signal == VehicleState(signal.stamp, signal.speed, signal.yaw_rate):
            self._odometry.publish(encode_odometry(ENCODER, signal))  # it holds no more than the standard message
        else:
            self._senders[name].publish(ENCODER.encode(signal))

    def _send_picture(self, frame: Frame) -> None:
        if frame.intrinsics is not None:
            self._camera_info.publish(encode_camera_info(ENCODER, frame.stamp, frame.intrinsics))
        self._image.publish(encode_image(ENCODER, frame))

    def _store(self, name: str, message: Any) -> None:
        self._signals[name] = decode(SIGNAL_TYPES[name], message)

    def _on_heartbeat(self, header: Any) -> None:
        self._beats[header.frame_id] = header.stamp.sec * NANOSECONDS + header.stamp.nanosec

    def _on_diagnostics(self, message: Any) -> None:
        for status in message.status:
            self.diagnostics[status.name.removeprefix("lanewarden: ")] = status

    def _without(self, name: str, stamp: float) -> str:
        signal = self._signals.get(name)
        return topic_of(name) if signal is None or abs(signal.stamp - stamp) > _SAME_STAMP else ""

    def _unseen(self, frame: Frame) -> str:
        sent = abs(self._beats.get(PICTURE_BEAT, 0) - to_nanoseconds(frame.stamp)) < _SAME_STAMP * 1e9
        return self._without("lanes", frame.stamp) if sent else "the lanes of a picture"

    def _unfinished(self, now: float) -> str:
        instant = to_nanoseconds(now)
        for name in self.expected:
            if self._beats.get(name) != instant:
                return f"the heartbeat of {name}"
        outputs = (output for name, wiring in FUNCTIONS.items() if name in self.expected for output in wiring.writes)
        return next(filter(None, (self._without(output, now) for output in outputs)), "")

    def _unconnected(self) -> str:
        for name in self.expected:
            if name not in self.diagnostics:
                return f"the node {name}"
            for entry in self.diagnostics[name].values:
                topic = entry.key.removeprefix("publishers of ")
                if topic != entry.key and int(entry.value) < self.node.count_publishers(topic):
                    return f"{name} to hear {topic}"
        if self._clock.get_subscription_count() < len(self.expected):
            return "the nodes to listen to /clock"
        return "the heartbeats" if matched_publishers(self.node, self._heartbeats) < len(self.expected) else ""


@contextmanager
def own_context() -> Iterator[Any]:
    """A ROS context. Send and receive under `INTERRUPTS.held`: Ctrl-C breaks rclpy's conversion of a message."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    try:
        with INTERRUPTS.installed():
            yield context
    finally:
        context.try_shutdown()


@contextmanager
def attach(config: Config, nodes: NodeGroup | None = None) -> Iterator[LiveStack]:
    """Join nodes that run in this process's DDS domain, on simulated time."""
    with own_context() as context:
        stack = LiveStack(config, context, nodes)
        try:
            stack.wait_until_connected()
            yield stack
        finally:
            stack.node.destroy_node()


@contextmanager
def using_environment(variables: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def connect(config: Config, start_nodes: bool) -> Iterator[LiveStack]:
    """Join the running nodes, or start them in a domain of their own."""
    with ExitStack() as stack:
        nodes = None
        if start_nodes:
            environment = stack.enter_context(private_environment())
            stack.enter_context(using_environment(environment))
            parameters = {"config": str(stack.enter_context(config_file(config))), "use_sim_time": True}
            nodes = stack.enter_context(NodeGroup(parameters, environment))
        yield stack.enter_context(attach(config, nodes))
