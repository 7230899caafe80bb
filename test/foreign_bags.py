"""Writes bags of other projects' messages, from the stand-in definitions."""

import math
from dataclasses import fields
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from mcap.writer import Writer
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from lanewarden.config import load_config
from lanewarden.signals import Lanes
from lanewarden_lab.bags.writer import bag_encoder, current_types
from lanewarden_lab.replay.opening import open_source

START = 1_700_000_000
SPEED = 20.0
OPTICAL = (-90, 0, -90)  # roll, pitch and yaw of an optical frame in its camera's
VIDEO_MESSAGES = {
    "foxglove_msgs/msg/CompressedVideo": (
        "builtin_interfaces/Time timestamp; string frame_id; uint8[] data; string format"
    ),
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket": (
        "std_msgs/Header header; int32 width; int32 height; string encoding; uint64 pts; uint8 flags; "
        "bool is_bigendian; uint8[] data"
    ),
}


@cache
def store():
    types = get_typestore(Stores.ROS2_JAZZY)
    for path in (Path(__file__).parent / "vehicle" / "stand_in_msgs").glob("*/msg/*.msg"):
        types.register(get_types_from_msg(path.read_text(), f"{path.parts[-3]}/msg/{path.stem}"))
    for name, text in VIDEO_MESSAGES.items():
        types.register(get_types_from_msg(text.replace("; ", "\n"), name))
    return types


def make(name, **given):
    """A message. A dict stands for an inner message, and what is left out is zero."""
    name = name if "/msg/" in name else name.replace("/", "/msg/")

    def value(kind, detail, given):
        if kind == Nodetype.NAME:
            return make(detail, **(given or {}))
        if kind == Nodetype.BASE:
            return given if given is not None else "" if detail[0] == "string" else 0
        (kind, item), length = detail
        if kind == Nodetype.NAME:
            return [make(item, **each) for each in given or ()]
        return np.array([0] * length if given is None else given, item[0])

    assert given.keys() <= {field.name for field in fields(store().types[name])}
    return store().types[name](**{key: value(*field, given.get(key)) for key, field in store().fielddefs[name][1]})


def stamp(t):
    return {"sec": START + int(t), "nanosec": round(t % 1 * 1e9)}


def header(t, frame="base_link"):
    return {"stamp": stamp(t), "frame_id": frame}


def odometry(t, speed=SPEED, yaw_rate=0.0):
    return make(
        "nav_msgs/Odometry",
        header=header(t, "odom"),
        twist={"twist": {"linear": {"x": speed}, "angular": {"z": yaw_rate}}},
    )


def quaternion(roll=0, pitch=0, yaw=0):
    """From degrees, by way of OpenCV's rotation vectors."""
    x, y, z = (
        cv2.Rodrigues(np.radians(angle) * axis)[0] for angle, axis in zip((roll, pitch, yaw), np.eye(3), strict=True)
    )
    vector = cv2.Rodrigues(z @ y @ x)[0].ravel()
    angle = float(np.linalg.norm(vector))
    return dict(zip("xyz", (vector * np.sinc(angle / math.tau) / 2).tolist(), strict=True)) | {"w": math.cos(angle / 2)}


def transforms(*links):
    """Each link is a parent, a child, a position, and roll, pitch and yaw."""
    listed = [
        {
            "header": header(0, parent),
            "child_frame_id": child,
            "transform": {
                "translation": dict(zip("xyz", map(float, place), strict=True)),
                "rotation": quaternion(*angles),
            },
        }
        for parent, child, place, angles in links
    ]
    return make("tf2_msgs/TFMessage", transforms=listed)


def write(path, at, definitions=False, seconds=2, lanes=True):
    """What `at` gives, at 20 Hz, and empty lanes in place of a camera."""
    with path.open("wb") as file:
        writer, channels = Writer(file), {}
        writer.start("ros2")
        for t in (index / 20 for index in range(round(20 * seconds))):
            for topic, message in (
                ({"/lanes": bag_encoder().encode(Lanes(START + t))} if lanes else {}) | at(t)
            ).items():
                name = message.__msgtype__
                types = current_types() if name.startswith("lanewarden_msgs/") else store()
                if topic not in channels:
                    text = types.generate_msgdef(name, ros_version=2)[0] if definitions else ""
                    channels[topic] = writer.register_channel(
                        topic, "cdr", writer.register_schema(name, "ros2msg", text.encode())
                    )
                time_ns = START * 10**9 + round(t * 1e9)
                writer.add_message(channels[topic], time_ns, bytes(types.serialize_cdr(message, name)), time_ns)
        writer.finish()
    return path


def read(path, topics=(), profile="car", **keys):
    """The newest of each kind of signal, and the notes."""
    with open_source(path, load_config(profile, overrides=keys), topics) as source:
        return {type(arrival.item): arrival.item for arrival in source.arrivals()}, " ".join(source.notes.values())
