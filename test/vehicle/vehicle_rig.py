"""Closes the loop: simulator, a vehicle's own interface, the real adapter nodes over DDS, and the stack."""

import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from lanewarden.signals import SIGNAL_NAMES, SIGNAL_TYPES, Lanes, RoadContext, Snapshot, VehicleCommand
from lanewarden.stack import Stack
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.truth import Truth
from lanewarden_lab.sim.world import World
from lanewarden_ros.codec import decode, to_nanoseconds
from lanewarden_ros.dds import vehicle_session
from lanewarden_ros.node_list import nodes_for, ros_arguments
from lanewarden_ros.nodes.vehicle_adapter import VehicleAdapterNode
from lanewarden_ros.parameters import config_file
from lanewarden_ros.spinner import spinner_for
from lanewarden_ros.supervisor import NodeGroup
from lanewarden_ros.topics import topic_of, type_of
from lanewarden_ros.transport import ENCODER, message_class

PATIENCE = 90  # s of wall time


@dataclass
class Step:
    truth: Truth
    stack: Snapshot
    obeyed: VehicleCommand  # what the vehicle made of the adapter's messages


class Rig:
    """`car` plays the vehicle: `report(now, sensed)` speaks for it, and `advance(world)` moves it as it was told."""

    def __init__(self, config, world, make_car, group, own_node):
        self.node = node = rclpy.create_node("vehicle", start_parameter_services=False)
        self.world, self.stack, self.group = world, Stack(config), group
        self.adapters = {name for name in nodes_for(config) if name.endswith("_adapter")}
        self.gate_alive = True
        self._spinners = [spinner_for(node), *([spinner_for(own_node, own_node.unhurried)] if own_node else [])]
        self._arrived, self._beats, self._reports = [], {}, {}
        self._clock = node.create_publisher(Clock, "/clock", 10)
        self._senders = {
            name: node.create_publisher(message_class(type_of(name)), topic_of(name), 10)
            for name in ("lanes", "driver", "command", "warnings")
        }
        for name in ("vehicle", "status", "controls", "objects", "link"):
            store = lambda message, kind=SIGNAL_TYPES[name]: self._arrived.append(decode(kind, message))  # noqa: E731
            node.create_subscription(message_class(type_of(name)), topic_of(name), store, 10)
        node.create_subscription(Header, "/lanewarden/heartbeat", self._on_beat, 10)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_report, 10)
        self.car = make_car(node, world)
        self.connect()

    def connect(self):
        for _ in range(2):  # one more round of reports, and the nodes' publishers have matched as well
            self._reports.clear()
            self._wait(lambda: all(map(self._connected, self.adapters)) and self.car.connected())

    def run(self, seconds, until=lambda step: False):
        steps = []
        while len(steps) < round(seconds * 50) and not (steps and until(steps[-1])):
            steps.append(self._step())
        return steps

    def call(self, name):
        client = self.node.create_client(Trigger, f"/lanewarden/vehicle/{name}")
        self._wait(client.service_is_ready)
        answer = client.call_async(Trigger.Request())
        self._wait(answer.done)
        return answer.result()

    def ask_for_a_stop(self):
        monitor = self.stack.functions["driver_monitor"]
        monitor.arm_stop(self.world.now - 1)
        assert monitor.confirm_stop(self.world.now)[0]

    def kill_adapter(self):
        self.group.processes["vehicle_adapter"].kill()
        self.group.processes["vehicle_adapter"].wait()
        self.adapters.remove("vehicle_adapter")

    def restart_adapter(self):
        self.group.start("vehicle_adapter")
        self.adapters.add("vehicle_adapter")
        self.connect()

    def _step(self):
        truth, sensed, _ = self.world.sense()
        now, ours = self.world.now, [signal for signal in sensed if isinstance(signal, Lanes | RoadContext)]
        self.car.report(now, {SIGNAL_NAMES[type(signal)]: signal for signal in sensed}, truth)
        self._send(ours)
        tick = lambda: self._clock.publish(Clock(clock=ENCODER.time(now)))  # noqa: E731
        tick()
        self._wait(lambda: all(self._beats.get(name) == to_nanoseconds(now) for name in self.adapters), tick)
        self._spinners[0].spin_once(0)
        arrived, self._arrived = self._arrived, []
        snapshot = self.stack.step(now, [*ours, *arrived])
        self._send([snapshot.driver, *([snapshot.command, snapshot.warnings] if self.gate_alive else [])])
        return Step(truth, snapshot, self.car.advance(self.world))

    def _send(self, signals):
        for signal in signals:
            if sender := self._senders.get(SIGNAL_NAMES[type(signal)]):
                sender.publish(ENCODER.encode(signal))

    def _wait(self, done, repeat=lambda: None):
        started = repeated = time.monotonic()
        while not done():
            for spinner in reversed(self._spinners):
                spinner.spin_once(0.05 if len(self._spinners) == 1 else 0.001)
            if time.monotonic() > repeated + 1:
                repeated = time.monotonic()
                assert repeated < started + PATIENCE
                assert not self.adapters.intersection(self.group.ended())
                repeat()

    def _connected(self, name):
        heard = self._reports.get(name)
        return (
            heard is not None
            and all(
                count >= self.node.count_publishers(topic) - (topic in self._dead_topics())
                for topic, count in heard.items()
            )
            and self._clock.get_subscription_count() >= len(self.adapters)
        )

    def _dead_topics(self):
        """DDS counts a killed adapter's publishers for a while."""
        return (topic_of("vehicle"), topic_of("controls"))

    def _on_beat(self, header):
        self._beats[header.frame_id] = header.stamp.sec * 10**9 + header.stamp.nanosec

    def _on_report(self, message):
        for status in message.status:
            self._reports[status.name.removeprefix("lanewarden: ")] = {
                entry.key.removeprefix("publishers of "): int(entry.value)
                for entry in status.values
                if entry.key.startswith("publishers of ")
            }


@contextmanager
def open_rig(config, keys, make_car, environment=(), in_this_process=False):
    """python-can's virtual bus reaches only one process, so for that the adapter's node runs in ours."""
    scenario = make_scenario({"duration": 600} | keys, config)
    config = install(config, scenario)
    with ExitStack() as stack:
        parameters = {"config": str(stack.enter_context(config_file(config))), "use_sim_time": True}
        names = [] if in_this_process else [name for name in nodes_for(config) if name.endswith("_adapter")]
        environment = stack.enter_context(vehicle_session()) | dict(environment)
        group = stack.enter_context(NodeGroup(parameters, environment, names))
        rclpy.init(
            args=ros_arguments(parameters if in_this_process else {}), signal_handler_options=SignalHandlerOptions.NO
        )
        stack.callback(rclpy.try_shutdown)
        own_node = VehicleAdapterNode("vehicle_adapter") if in_this_process else None
        if own_node:
            stack.callback(own_node.destroy_node)
        rig = Rig(config, World(scenario, config, "ideal"), make_car, group, own_node)
        stack.callback(rig.node.destroy_node)
        stack.callback(rig.car.close)
        yield rig


def least_dtlm(steps):
    return min(min(step.truth.dtlm_left, step.truth.dtlm_right) for step in steps)


def at_rest(step):
    return step.truth.speed < 0.005


GUARDED = {
    "road": {"radius": 250},
    "ego": {"speed_kmh": 40},
    "driver": [{"at": 1.5, "slump": {"torque": 1.2}}],
    "traffic": [{"gap": 90, "speed_kmh": 0}],
}
"""Too slow for lane keeping, and too near a standing car to wait for the stop."""


def assert_guarded(rig, seconds=8):
    rig.run(1)
    assert rig.call("arm").success
    steps = rig.run(seconds, until=lambda step: step.stack.stop.phase.intervening)[:-1]
    assert steps[-1].stack.command.guard and steps[-1].truth.speed < 0.7 * steps[0].truth.speed
    assert least_dtlm(steps) > 0
    assert not any(step.obeyed.hazards or step.stack.warnings.failure or step.truth.contact for step in steps)
    return steps
