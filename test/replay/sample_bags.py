"""A simulated drift, and ways to store it that share no code with the reader under test."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from lanewarden.config import load_config
from lanewarden.signals import Lanes, VehicleState
from lanewarden_lab.bags.writer import bag_encoder, current_types
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_ros import standard

SECOND = 10**9
EPOCH = 1_700_000_000 * SECOND
DRIFT = {"duration": 6, "driver": [{"at": 1, "drift": {"side": "right", "lateral_speed": 0.5}}]}


@cache
def drift(sensors, corrected=True):
    """The config and the cycles of a drift to the right. If it is not `corrected`, it goes over the line and back."""
    back = [] if corrected else [{"at": 3.9, "unresponsive": False}]
    scenario = make_scenario(DRIFT | {"driver": DRIFT["driver"] + back}, load_config())
    config = load_config(overrides={"lane_keep": {"correct": corrected}})
    return install(load_config(), scenario), list(drive(scenario, config, sensors))


def drift_messages(sensors, encode_picture=standard.encode_image):
    """(receive time, topic, message): odometry of a car that nothing corrects, and either the camera or the lanes."""
    encoder, messages = bag_encoder(), []
    for cycle in drift(sensors, corrected=False)[1]:
        arrived = []
        for signal in cycle.sensed:
            if isinstance(signal, VehicleState):
                arrived.append(("/wheels/odom", standard.encode_odometry(encoder, signal)))
            elif isinstance(signal, Lanes):
                arrived.append(("/lanes", encoder.encode(signal)))
        if frame := cycle.frame:
            arrived.append(("/front/image", encode_picture(encoder, frame)))
            arrived.append(("/front/camera_info", standard.encode_camera_info(encoder, frame.stamp, frame.intrinsics)))
        messages += [(round(cycle.now * SECOND), topic, message) for topic, message in arrived]
    return messages


def retimed(messages, received=lambda ns: ns, stamped=lambda ns, topic: ns):
    changed = []
    for time_ns, topic, message in messages:
        stamp = message.header.stamp
        sec, nanosec = divmod(stamped(stamp.sec * SECOND + stamp.nanosec, topic), SECOND)
        header = replace(message.header, stamp=replace(stamp, sec=sec, nanosec=nanosec))
        changed.append((received(time_ns), topic, replace(message, header=header)))
    return changed


def write_ros2(path, messages, storage="SQLITE3", compression=None):
    store, connections = current_types(), {}
    writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    with writer:
        for time_ns, topic, message in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=store)
            writer.write(connections[topic], time_ns, store.serialize_cdr(message, message.__msgtype__))
    return path


def write_mcap(path, messages, compression="ZSTD", **options):
    """A bare file with small chunks and no definitions."""
    with path.open("wb") as file:
        writer, channels = McapWriter(file, 20_000, CompressionType[compression], **options), {}
        writer.start("ros2")
        for time_ns, topic, message in messages:
            name = getattr(message, "__msgtype__", "acme_msgs/msg/Secret")
            if topic not in channels:
                channels[topic] = writer.register_channel(topic, "cdr", writer.register_schema(name, "ros2msg", b""))
            data = message if isinstance(message, bytes) else bytes(current_types().serialize_cdr(message, name))
            writer.add_message(channels[topic], time_ns, data, time_ns)
        writer.finish()
    return path


def write_ros1(path, messages):
    store, connections = get_typestore(Stores.ROS1_NOETIC), {}

    def convert(value):
        if not hasattr(value, "__msgtype__"):
            return value
        names = [name for name, _ in store.fielddefs[value.__msgtype__][1]]
        return store.types[value.__msgtype__](**{name: convert(getattr(value, name.lower(), 0)) for name in names})

    with rosbag1.Writer(path) as writer:
        for time_ns, topic, message in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=store)
            writer.write(connections[topic], time_ns, store.serialize_ros1(convert(message), message.__msgtype__))
    return path


def timeline(folder):
    with (folder / "timeline.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(folder, name):
    return np.array([float(row[name] or "nan") for row in timeline(folder)])


def times_of(summary, kind):
    return [event["t"] for event in summary["events"] if event["kind"] == kind]
