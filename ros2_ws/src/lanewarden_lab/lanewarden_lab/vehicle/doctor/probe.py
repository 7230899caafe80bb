"""Listens to the vehicle's topics, and to its CAN bus, through the same decoders as the adapters."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from lanewarden.adapters.mounts import Mounts
from lanewarden.adapters.objects import ObjectFusion
from lanewarden.config import Config
from lanewarden.errors import InputError, SetupError
from lanewarden.signals import SIGNAL_TYPES, DriverControls, Objects, Signal, VehicleState
from lanewarden_lab.vehicle.doctor.findings import Endpoint, Finding, Observations, OutputLog, TopicLog
from lanewarden_lab.vehicle.doctor.topic_checks import check_converter
from lanewarden_lab.vehicle.listening import Listener
from lanewarden_ros import standard
from lanewarden_ros.adapters.feeds import Feed, sent_at
from lanewarden_ros.adapters.object_feeds import object_feeds
from lanewarden_ros.adapters.port import Port, foreign_class, open_port
from lanewarden_ros.adapters.transforms import TF_MESSAGE, TF_STATIC, add_transforms
from lanewarden_ros.codec import NANOSECONDS, decode
from lanewarden_ros.message_build import require_tf
from lanewarden_ros.node_list import NODE_CLASSES
from lanewarden_ros.nodes.inbox import FOREIGN_CLOCK
from lanewarden_ros.topics import ACTUATION_TOPIC, topic_of, type_of
from lanewarden_ros.transport import LATCHED, RELIABLE, SENSOR, all_latch

DISCOVERY_TIME = 2.0  # s
LONGEST_DISCOVERY = 7.0  # s; DDS repeats a missed announcement after 3 s

_NEEDED_FOR = {"camera info": "steering", "controls": "steering and driver monitoring", "objects": "lane changes"}


class GraphProbe:
    def __init__(self, listener: Listener, config: Config) -> None:
        self._listener, self._node, self._config = listener, listener.node, config
        self._mounts = Mounts(config)
        self._observed = Observations(mounts=self._mounts)
        self._fusion = ObjectFusion(config, config.adapter.objects, self._mounts)
        self._objects = False

    def run(self, seconds: float) -> Observations:
        observed, port = self._observed, Port(self._config)
        with ExitStack() as resources:
            try:
                port = resources.enter_context(closing(open_port(self._config)))
            except (InputError, SetupError) as error:
                self._refused(error)
            self._listener.spin(DISCOVERY_TIME)
            self._listener.spin(LONGEST_DISCOVERY - DISCOVERY_TIME, until=lambda: self._all_offered(port))
            self._take_transforms()
            for feed in self._feeds(port):
                self._listen(feed)
            self._listener.spin(seconds, until=lambda: self._take(port.poll(self._listener.now())))
            self._conclude(port)
        return observed

    def _feeds(self, port: Port) -> list[Feed]:
        """What to listen to, as the graph now stands."""
        names = self._node.get_topic_names_and_types()
        self._observed.graph = {name: types for name, types in names if self._node.count_publishers(name)}
        return [*self._camera_feeds(), *self._vehicle_feeds(port.feeds), *self._object_feeds()]

    def _take_transforms(self) -> None:
        if self._node.count_publishers(TF_STATIC):
            require_tf()
            self._node.create_subscription(
                foreign_class(TF_MESSAGE), TF_STATIC, partial(add_transforms, self._mounts), LATCHED
            )
            self._listener.spin(DISCOVERY_TIME, until=lambda: self._mounts)

    def _all_offered(self, port: Port) -> bool:
        return all(feed.topic in self._observed.graph for feed in self._feeds(port) if feed.timeout)

    def _camera_feeds(self) -> Iterator[Feed]:
        def picture(stamp: float, message: Any) -> Sequence[Signal]:
            self._observed.pictures.append((stamp, message))
            return ()

        def calibration(_: float, message: Any) -> Sequence[Signal]:
            self._observed.intrinsics = standard.decode_camera_info(message, standard.is_rectified(topics.image))
            return ()

        topics, compressed = self._config.topics, f"{self._config.topics.image.removesuffix('/compressed')}/compressed"
        graph = self._observed.graph
        raw = topics.image != compressed and (topics.image in graph or compressed not in graph)
        kind, topic = (standard.IMAGE, topics.image) if raw else (standard.COMPRESSED_IMAGE, compressed)
        yield Feed("camera", kind, topic, picture, self._config.timeouts.lanes)
        if self._config.camera.calibration is None:
            yield Feed("camera info", standard.CAMERA_INFO, topics.camera_info, calibration)

    def _vehicle_feeds(self, adapted: Sequence[Feed]) -> Iterator[Feed]:
        config, native = self._config, self._config.adapter.type == "native"
        yield from adapted
        if native and topic_of("vehicle") not in self._observed.graph:
            read = lambda stamp, message: [replace(standard.decode_odometry(message), stamp=stamp)]  # noqa: E731
            yield Feed("odometry", standard.ODOMETRY, config.topics.odometry, read, config.timeouts.vehicle)
        elif native:
            yield self._own_feed("vehicle")
        if native or not config.adapter.driver_input:
            yield self._own_feed("controls")

    def _object_feeds(self) -> Iterable[Feed]:
        if self._fusion.sources:
            return object_feeds(self._fusion, self._config)
        return [self._own_feed("objects")] if topic_of("objects") in self._observed.graph else []

    def _own_feed(self, name: str) -> Feed:
        def read(stamp: float, message: Any) -> Sequence[Signal]:
            return [replace(decode(SIGNAL_TYPES[name], message), stamp=stamp)]

        return Feed(name, type_of(name), topic_of(name), read, getattr(self._config.timeouts, name))

    def _listen(self, feed: Feed) -> None:
        needed_for = _NEEDED_FOR.get(feed.role, "everything" if feed.timeout else "")
        log = TopicLog(feed.role, feed.topic, feed.type, feed.timeout, needed_for, feed.stamped, feed.may_latch)
        log.publishers = _endpoints(self._node.get_publishers_info_by_topic(feed.topic))
        try:
            kind = foreign_class(feed.type)
        except SetupError as error:
            self._refused(error)
            return
        self._observed.inputs.append(log)
        if all(each.type == feed.type for each in log.publishers):
            reliable = log.publishers and all(each.reliable for each in log.publishers)
            qos = LATCHED if feed.may_latch and all_latch(self._node, feed.topic) else RELIABLE if reliable else SENSOR
            self._node.create_subscription(kind, feed.topic, partial(self._receive, feed, log), qos)

    def _receive(self, feed: Feed, log: TopicLog, message: Any) -> None:
        now, stamp = self._listener.now(), sent_at(message) / NANOSECONDS
        log.arrivals.append((now, stamp))
        try:
            self._take(feed.read(stamp if feed.stamped and abs(now - stamp) < FOREIGN_CLOCK else now, message))
        except InputError as error:
            if len(log.arrivals) > 1:  # the first may have come before a pose that it needs
                log.errors[str(error)] += 1

    def _take(self, signals: Iterable[Signal]) -> None:
        for signal in signals:
            if isinstance(signal, VehicleState):
                self._observed.states.append(signal)
                self._fusion.vehicle = signal
            elif isinstance(signal, DriverControls):
                self._observed.controls.append(signal)
            self._objects = self._objects or isinstance(signal, Objects)

    def _conclude(self, port: Port) -> None:
        observed, node, now, rmf = self._observed, self._node, self._listener.now(), self._config.rmf
        for topic, kind in port.outputs.items():
            ends = (node.get_publishers_info_by_topic(topic), node.get_subscriptions_info_by_topic(topic))
            observed.outputs.append(OutputLog(topic, kind, *map(_endpoints, ends)))
        readers = {each.node_name for each in node.get_subscriptions_info_by_topic(topic_of("command"))}
        if strangers := readers - {*NODE_CLASSES, "recorder"}:
            text = f"{', '.join(sorted(strangers))} reads it, and it holds commands even in shadow mode"
            remedy = f"whatever moves the vehicle must read {ACTUATION_TOPIC} instead"
            observed.findings.append(Finding("warning", topic_of("command"), text, remedy))
        offered = dict(node.get_service_names_and_types())
        for name in (name for name in port.services if name not in offered):
            remedy = "start the vehicle interface; without this service it never obeys"
            observed.findings.append(Finding("problem", name, "no node offers this service", remedy))
        if self._config.adapter.type == "autoware":
            observed.findings += check_converter(node.count_publishers, node.count_subscribers, self._config)
        if self._config.adapter.type == "can" and type(port) is not Port:
            remedy = "check the bit rate and the wiring, and adapter.can's dbc, inputs and checksum"
            fault = port.fault(now)
            observed.findings.append(
                Finding("problem", "CAN", fault, remedy) if fault else Finding("ok", "CAN", "every input is heard")
            )
        if self._fusion.blind:
            observed.findings.append(Finding("problem", "Objects", *self._fusion.blind.split("; ", 1)))
        elif not self._objects and not self._fusion.sources and rmf.enabled and rmf.change_lanes:
            remedy = "list your sensors in adapter.objects, or set rmf.change_lanes to false"
            observed.findings.append(
                Finding("warning", "Objects", "there are none, so a stop stays in its lane", remedy)
            )

    def _refused(self, error: Exception) -> None:
        text, _, remedy = str(error).rpartition("; ")
        finding = Finding("problem", "Adapter", text or remedy, remedy if text else "mend the config's adapter section")
        if all(each.remedy != finding.remedy for each in self._observed.findings):
            self._observed.findings.append(finding)


def _endpoints(infos: Iterable[Any]) -> list[Endpoint]:
    return [
        Endpoint(
            info.node_name,
            info.topic_type,
            info.qos_profile.reliability == ReliabilityPolicy.RELIABLE,
            info.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL,
        )
        for info in infos
    ]
