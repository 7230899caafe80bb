"""Writes a ROS 2 bag as one MCAP file."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from mcap.writer import CompressionType, Writer
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from lanewarden import __version__
from lanewarden_lab.bags.cdr import serializer
from lanewarden_ros.codec import Encoder
from lanewarden_ros.definitions import PACKAGE, message_definitions

LIBRARY = "lanewarden"
"""How the file's header names its writer."""

_SEPARATOR = "=" * 80
_NO_LIMIT = "{sec: 9223372036, nsec: 854775807}"
# Keep last 10, reliable, volatile. A player of any ROS 2 version reads the policies as numbers.
_QOS = f"""- history: 1
  depth: 10
  reliability: 1
  durability: 2
  deadline: {_NO_LIMIT}
  lifespan: {_NO_LIMIT}
  liveliness: 1
  liveliness_lease_duration: {_NO_LIMIT}
  avoid_ros_namespace_conventions: false"""


@cache
def current_types() -> Typestore:
    """The standard messages of ROS 2 Jazzy, and this release's own."""
    store = get_typestore(Stores.ROS2_JAZZY)
    own = {}
    for name, text in message_definitions().items():
        own.update(get_types_from_msg(text, name))
    store.register(own)
    return store


@cache
def bag_encoder() -> Encoder:
    """Makes the messages that `BagWriter` takes."""
    return Encoder(_message_class)


@cache
def signal_serializer(name: str) -> Callable[[Any], bytes]:
    return serializer(name, current_types())


def _message_class(name: str) -> Any:
    """`rosbags` takes a sequence of numbers only as an array of the field's exact type."""
    store = current_types()
    kind = store.types[name]
    if not name.startswith(PACKAGE):
        return kind
    items = {key: field[1][0] for key, field in store.fielddefs[name][1] if field[0] == Nodetype.SEQUENCE}
    dtypes = {
        key: np.dtype(item[1][0]) for key, item in items.items() if item[0] == Nodetype.BASE and item[1][0] != "string"
    }
    return lambda **fields: kind(**fields | {key: np.array(fields[key], dtype) for key, dtype in dtypes.items()})


@cache
def _schema(name: str) -> bytes:
    """The definition of a type and of all that it holds, as rosbag2 stores it."""
    store, own = current_types(), message_definitions()
    names = [name]
    for outer in names:
        for _, field in store.fielddefs[outer][1]:
            inner: Any = field[1][0] if field[0] == Nodetype.ARRAY or field[0] == Nodetype.SEQUENCE else field
            if inner[0] == Nodetype.NAME and inner[1] not in names:
                names.append(inner[1])
    texts = [own.get(each) or store.generate_msgdef(each, ros_version=2)[0].split(_SEPARATOR)[0] for each in names]
    titles = ["", *(f"{_SEPARATOR}\nMSG: {each.replace('/msg/', '/')}\n" for each in names[1:])]
    return "".join(title + text for title, text in zip(titles, texts, strict=True)).encode()


class RawBagWriter:
    """For messages that are still serialised. It stores no definitions, as ROS 2 up to Humble does not."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb")
        self._writer = Writer(self._file)
        self._writer.start("ros2")
        self._channels: dict[str, int] = {}

    def write(self, topic: str, kind: str, time_ns: int, data: bytes) -> None:
        if topic not in self._channels:
            schema = self._writer.register_schema(kind, "ros2msg", b"")
            self._channels[topic] = self._writer.register_channel(topic, "cdr", schema)
        self._writer.add_message(self._channels[topic], time_ns, data, time_ns)

    def close(self) -> None:
        with self._file:
            self._writer.finish()  # type: ignore[no-untyped-call]


class BagWriter:
    """A topic is declared by its first message. `metadata` is stored ahead of the messages, under `LIBRARY`."""

    def __init__(self, path: Path, metadata: Mapping[str, str] | None = None) -> None:
        self._types = current_types()
        self._file = path.open("xb")
        self._writer = Writer(self._file, compression=CompressionType.LZ4)  # zstd labours over JPEGs, and gains little
        self._writer.start("ros2", f"{LIBRARY} {__version__}")
        if metadata:
            self._writer.add_metadata(LIBRARY, dict(metadata))
        self._file.flush()
        self._schemas: dict[str, int] = {}
        self._channels: dict[str, int] = {}

    def write(self, topic: str, time_ns: int, message: Any) -> None:
        name = message.__msgtype__
        self._add(topic, name, time_ns, bytes(self._types.serialize_cdr(message, name, little_endian=True)))

    def write_signal(self, topic: str, time_ns: int, signal: object) -> None:
        name = f"{PACKAGE}/msg/{type(signal).__name__}"
        self._add(topic, name, time_ns, signal_serializer(name)(signal))

    def _add(self, topic: str, name: str, time_ns: int, data: bytes) -> None:
        if topic not in self._channels:
            if name not in self._schemas:
                self._schemas[name] = self._writer.register_schema(name, "ros2msg", _schema(name))
            details = {"offered_qos_profiles": _QOS, "topic_type_hash": self._types.hash_rihs01(name)}
            self._channels[topic] = self._writer.register_channel(topic, "cdr", self._schemas[name], details)
        self._writer.add_message(self._channels[topic], time_ns, data, time_ns)

    def close(self) -> None:
        with self._file:
            self._writer.finish()  # type: ignore[no-untyped-call]
