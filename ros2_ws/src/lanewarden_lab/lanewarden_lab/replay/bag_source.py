"""A drive from a ROS bag."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from lanewarden.errors import InputError
from lanewarden.signals import SIGNAL_TYPES, Intrinsics, Picture, Signal
from lanewarden.units import CYCLE_NS
from lanewarden_lab.bags.reader import Bag, deserialize
from lanewarden_lab.bags.storage import Record
from lanewarden_lab.replay.clock import DriveClock
from lanewarden_lab.replay.source import Arrival, Shot, Source, require_a_picture
from lanewarden_lab.replay.topic_choice import TopicChoice
from lanewarden_ros import standard
from lanewarden_ros.codec import NANOSECONDS, decode, stamp_of


class BagSource(Source):
    """A Lanewarden recording keeps its cycles and stamps exactly. Any other bag goes through `DriveClock`."""

    def __init__(self, bag: Bag, choice: TopicChoice, with_camera_info: bool = True) -> None:
        super().__init__()
        self._bag, self._choice = bag, choice
        self._info_topic = choice.camera_info if with_camera_info else None
        self._rectified = bool(re.search(r"[/_]rect(ified)?(\b|_)", choice.camera or ""))
        self._clock = None if bag.own_metadata and bag.start_ns >= CYCLE_NS else DriveClock(self.notes)
        self._bad_messages: Counter[str] = Counter()
        if choice.camera:
            require_a_picture((partial(_read_picture, each) for each in bag.records([choice.camera])), choice.camera)
        self._intrinsics = self._first_intrinsics()
        roles = [(choice.camera, "camera"), (self._info_topic, "camera info"), *choice.signals.items()]
        self.details = {f"{role.capitalize()} topic": name for name, role in roles if name}
        self.details["Bag time at the start"] = f"{bag.start_ns / NANOSECONDS:.3f} s"

    def arrivals(self) -> Iterator[Arrival]:
        bag, clock = self._bag, self._clock
        if clock is None:
            yield Arrival(bag.start_ns, None, 0.0)
        for record in bag.records({*self._choice.signals, *filter(None, (self._choice.camera, self._info_topic))}):
            try:
                item = self._item(record)
            except InputError as error:
                self._count_bad(record.topic.name, error)
                continue
            if item is not None:
                progress = (record.time_ns - bag.start_ns) / max(1, bag.end_ns - bag.start_ns)
                yield Arrival(clock.now_ns if clock else record.time_ns, item, progress)
        if bag.damage:
            self.truncated = True
            self.notes["damage"] = f"Truncated: {'; '.join(bag.damage)}. The intact part was replayed."
        elif clock is None:
            yield Arrival(bag.end_ns, None, 1.0)

    def _item(self, record: Record) -> Signal | Shot | None:
        message, topic = deserialize(record), record.topic
        if topic.name == self._info_topic:
            self._intrinsics = standard.decode_camera_info(message, self._rectified)
            return None
        item: Any
        if topic.name == self._choice.camera:
            item = Shot(stamp_of(message), partial(_picture, message), self._intrinsics)
        elif topic.type == standard.ODOMETRY:
            item = standard.decode_odometry(message)
        else:
            item = decode(SIGNAL_TYPES[self._choice.signals[topic.name]], message)
        if self._clock is not None:
            header = message.header.stamp
            stamp = self._clock.place(topic.name, record.time_ns, header.sec * NANOSECONDS + header.nanosec)
            item = None if stamp is None else replace(item, stamp=stamp)
        placed: Signal | Shot | None = item
        return placed

    def _first_intrinsics(self) -> Intrinsics | None:
        """It also serves the pictures before it, since many drivers send `CameraInfo` seldom."""
        for record in self._bag.records([self._info_topic]) if self._info_topic else ():
            try:
                return standard.decode_camera_info(deserialize(record), self._rectified)
            except InputError:
                continue  # it is counted when its turn comes
        return None

    def _count_bad(self, topic: str, error: InputError) -> None:
        if topic == self._choice.camera:
            self.dropped.append(str(error))
            return
        self._bad_messages[topic] += 1
        self.notes[topic] = f"Messages skipped on {topic}: {self._bad_messages[topic]} ({error})."


def _picture(message: Any) -> Picture:
    return standard.decode_compressed(message) if hasattr(message, "format") else standard.decode_image(message)


def _read_picture(record: Record) -> Picture:
    return _picture(deserialize(record))
