"""Walks through run.mcap a cycle at a time, decoding only what is asked for."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from lanewarden.config import Config
from lanewarden.signals import SIGNAL_TYPES, Frame, Snapshot
from lanewarden_lab.bags.reader import deserialize, open_bag
from lanewarden_lab.bags.storage import Record
from lanewarden_ros.codec import NANOSECONDS, decode, stamp_of
from lanewarden_ros.standard import decode_camera_info, decode_compressed
from lanewarden_ros.topics import topic_of

_SHOWN = ("lanes", "objects", "command", "warnings")
_READ = (*_SHOWN, "vehicle")


class Playback:
    """Iterating gives each cycle's `t`. In between, the other members describe that cycle."""

    def __init__(self, path: Path, config: Config) -> None:
        self._path = path
        self._camera, self._camera_info = f"{config.topics.image}/compressed", config.topics.camera_info
        self._newest: dict[str, Record] = {}
        self._now_ns = 0

    def __iter__(self) -> Iterator[float]:
        self._newest = {}
        with open_bag([self._path]) as bag:
            records = bag.records({self._camera, self._camera_info, *map(topic_of, _READ)})
            for self._now_ns, cycle in groupby(records, key=lambda record: record.time_ns):
                self._newest.update((record.topic.name, record) for record in cycle)
                yield (self._now_ns - bag.start_ns) / NANOSECONDS

    @property
    def now(self) -> float:
        return self._now_ns / NANOSECONDS

    @property
    def frame_age(self) -> float | None:
        """Since the newest picture arrived, s. None before the first."""
        record = self._newest.get(self._camera)
        return (self._now_ns - record.time_ns) / NANOSECONDS if record else None

    def frame(self) -> Frame:
        message, info = deserialize(self._newest[self._camera]), self._newest.get(self._camera_info)
        intrinsics = decode_camera_info(deserialize(info)) if info else None
        return Frame(stamp_of(message), decode_compressed(message), intrinsics)

    def snapshot(self, names: Sequence[str] = _SHOWN) -> Snapshot:
        signals: dict[str, Any] = {
            name: decode(SIGNAL_TYPES[name], deserialize(record))
            for name in names
            if (record := self._newest.get(topic_of(name)))
        }
        return Snapshot(**signals)
