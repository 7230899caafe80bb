"""Reads a ROS 1 bag."""

import struct
from collections.abc import Collection, Iterator
from pathlib import Path

from rosbags.rosbag1 import Reader, ReaderError

from lanewarden.errors import InputError
from lanewarden_lab.bags.storage import Record, Storage, Topic

MAGIC = b"#ROSBAG V"

# The reader checks much with `assert`, and passes its decompressors' errors on.
_UNREADABLE = (ReaderError, AssertionError, KeyError, IndexError, ValueError, RuntimeError, OSError, struct.error)


class Ros1File(Storage):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        try:
            with Reader(path) as reader:
                self._topics = {
                    # rosbags 0.10 gives the definition as text, later versions wrap it.
                    each.id: Topic(each.topic, each.msgtype, "ros1", str(getattr(each.msgdef, "data", each.msgdef)))
                    for each in reader.connections
                    if each.msgcount
                }
                self.start_ns, self.end_ns = reader.start_time, reader.end_time
        except _UNREADABLE as error:
            raise InputError(f"{path.name} is not a readable ROS 1 bag; try 'rosbag reindex': {error}") from error
        self.topics = list(self._topics.values())

    def records(self, names: Collection[str]) -> Iterator[Record]:
        try:
            with Reader(self.path) as reader:
                wanted = [each for each in reader.connections if each.topic in names]
                for connection, time_ns, data in reader.messages(wanted) if wanted else ():
                    yield Record(time_ns, self._topics[connection.id], data)
        except _UNREADABLE as error:
            self.damage = f"is damaged ({error})"
