"""What every node has: the config as parameters, a 50 Hz cycle, a heartbeat and diagnostics."""

import os
import sys
import traceback
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header

from lanewarden.config import Config
from lanewarden.signals import Signal
from lanewarden.units import CYCLE
from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.parameters import check_parameter_files, config_from, describe
from lanewarden_ros.topics import DIAGNOSTICS_TOPIC, HEARTBEAT_TOPIC, NAMESPACE, topic_of, type_of
from lanewarden_ros.transport import ENCODER, RELIABLE, matched_publishers, message_class

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
Health = tuple[bytes, str]

DIAGNOSTICS_PERIOD = 0.5  # s of wall time, so that a node also reports while simulated time stands still

_MOST_WARNINGS = 100


class Sender:
    """Publishes a signal, and hands it to the `listeners` in this thread."""

    def __init__(self, publisher: Any) -> None:
        self._publisher = publisher
        self.listeners: list[Callable[[Any], None]] = []

    def send(self, signal: Signal) -> None:
        message = ENCODER.encode(signal)
        if self._publisher.get_subscription_count():
            self._publisher.publish(message)
        for listener in self.listeners:
            listener(message)

    def get_publisher_count(self) -> int:
        """To its listeners it stands for a subscription."""
        return 1


class StackNode(Node):  # type: ignore[misc]
    cycles = True
    """Whether the node has a control cycle, and with it a heartbeat."""
    sends_pictures = False
    shares_process = False
    """Then an error in a cycle makes the node start over, and does not end the others with it."""

    def __init__(self, name: str) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        check_parameter_files(sys.argv, self.get_name())
        self.config = self._take_parameters()
        self.role = name
        self.inputs: dict[str, Any] = {}
        """The subscriptions, by topic."""
        self.unhurried: set[Any] = set()
        """Those of them whose messages can wait until something else wakes the node."""
        self.senders: dict[str, Sender] = {}
        """By topic."""
        self._warned: set[str] = set()
        self._last_cycle: float | None = None
        self._heartbeat = self.create_publisher(Header, HEARTBEAT_TOPIC, RELIABLE)
        self._diagnostics = self.create_publisher(DiagnosticArray, DIAGNOSTICS_TOPIC, RELIABLE)
        self.simulated_time = bool(self.get_parameter("use_sim_time").value)
        self.steady_clock = Clock(clock_type=ClockType.STEADY_TIME)  # setting the system's clock must not stall a timer
        if self.cycles:
            self._timer = self.create_timer(CYCLE, self._tick, clock=None if self.simulated_time else self.steady_clock)
        self.create_timer(DIAGNOSTICS_PERIOD, self.report, clock=self.steady_clock)

    def cycle(self, now: float) -> None:
        """One control cycle."""

    def restart(self) -> None:
        """Forget everything, as when a bag loops and simulated time goes backwards."""

    def health(self) -> Health:
        raise NotImplementedError

    def figures(self) -> dict[str, object]:
        """Values for the diagnostics."""
        return {}

    def now(self) -> float:
        return int(self.get_clock().now().nanoseconds) / NANOSECONDS

    def listen(
        self, message_type: Any, topic: str, callback: Callable[[Any], None], qos: Any, *, urgent: bool = True
    ) -> None:
        """A message that is not `urgent` is handed over before the next timer or urgent message. That costs less."""
        self.stop_listening(topic)
        self.inputs[topic] = self.create_subscription(message_type, topic, callback, qos)
        if not urgent:
            self.unhurried.add(self.inputs[topic])

    def stop_listening(self, topic: str) -> None:
        if (subscription := self.inputs.pop(topic, None)) is not None:
            self.unhurried.discard(subscription)
            self.destroy_subscription(subscription)

    def cycle_at_once(self) -> None:
        self.count_from_now()
        self._tick()

    def count_from_now(self) -> None:
        """The time to the next cycle."""
        self._timer.reset()

    def sender_of(self, signal: str) -> Sender:
        topic = topic_of(signal)
        self.senders[topic] = Sender(self.create_publisher(message_class(type_of(signal)), topic, RELIABLE))
        return self.senders[topic]

    def offer(self, service: Any, name: str, act: Callable[[Any], tuple[bool, str]]) -> None:
        """Offer a service whose response has `success` and `message`."""

        def respond(request: Any, response: Any) -> Any:
            response.success, response.message = act(request)
            return response

        self.create_service(service, f"{NAMESPACE}/{name}", respond)

    def beat(self, stamp: float, name: str) -> None:
        """Tell that all outputs for `stamp` have been sent."""
        if self._heartbeat.get_subscription_count():
            self._heartbeat.publish(ENCODER.header(stamp, name))

    def warn_once(self, text: str) -> None:
        if text not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(text)
            self.get_logger().warning(text)

    def report(self) -> None:
        level, message = self.health()
        figures = {f"publishers of {topic}": matched_publishers(self, source) for topic, source in self.inputs.items()}
        figures["process id"] = os.getpid()
        status = DiagnosticStatus(
            level=level,
            name=f"lanewarden: {self.role}",
            hardware_id="lanewarden",
            message=message,
            values=[KeyValue(key=key, value=str(value)) for key, value in (self.figures() | figures).items()],
        )
        self._diagnostics.publish(DiagnosticArray(header=ENCODER.header(self.now(), ""), status=[status]))

    def start_over(self, error: Exception) -> None:
        self.warn_once(f"starting over after an error:\n{''.join(traceback.format_exception(error))}")
        self.restart()

    def _tick(self) -> None:
        try:
            self.run_cycle(self.now())
        except Exception as error:
            if not self.shares_process:
                raise
            self.start_over(error)

    def run_cycle(self, now: float) -> None:
        if self.simulated_time and self._last_cycle is not None and now < self._last_cycle - 1.0:
            self.restart()
        self._last_cycle = now
        self.cycle(now)
        self.beat(now, self.role)

    def _take_parameters(self) -> Config:
        """Check what was given, then show every key with its value in force. They are fixed while the node runs."""
        config = config_from({name: given.value for name, given in self.get_parameters_by_prefix("").items()})
        for name, value, description in describe(config):
            if self.has_parameter(name):
                self.undeclare_parameter(name)
            descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
            self.declare_parameter(name, None if value == [] else value, descriptor, ignore_override=True)
        return config
