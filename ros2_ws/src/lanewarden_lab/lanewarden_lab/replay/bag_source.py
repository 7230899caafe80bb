"""A drive from a ROS bag."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from lanewarden.errors import InputError
from lanewarden.signals import SIGNAL_NAMES, SIGNAL_TYPES, Intrinsics, Objects, Picture, Signal, VehicleState
from lanewarden.units import CYCLE_NS
from lanewarden_lab.bags.reader import Bag, deserialize
from lanewarden_lab.bags.storage import Record, Topic
from lanewarden_lab.replay.clock import DriveClock
from lanewarden_lab.replay.source import Arrival, Shot, Source, require_a_picture
from lanewarden_lab.replay.topic_choice import TopicChoice
from lanewarden_ros import standard
from lanewarden_ros.adapters.feeds import sent_at
from lanewarden_ros.codec import NANOSECONDS, decode


class BagSource(Source):
    """A Lanewarden recording keeps its cycles and stamps exactly. Any other bag goes through `DriveClock`."""

    def __init__(self, bag: Bag, choice: TopicChoice, with_camera_info: bool = True) -> None:
        super().__init__()
        self._bag, self._choice = bag, choice
        self._info_topic = choice.camera_info if with_camera_info else None
        self._rectified = bool(re.search(r"[/_]rect(ified)?(\b|_)", choice.camera or ""))
        self._clock = None if bag.own_metadata and bag.start_ns >= CYCLE_NS else DriveClock(self.notes)
        self._objects = False
        self._bad_messages: Counter[str] = Counter()
        if choice.camera:
            require_a_picture((partial(_read_picture, each) for each in bag.records([choice.camera])), choice.camera)
        self._intrinsics = self._first_intrinsics()
        roles = [(choice.camera, "camera"), (self._info_topic, "camera info"), *choice.signals.items()]
        roles += [(feed.topic, feed.role) for feed in choice.feeds if feed.role != "pose"]
        self.notes.update(choice.notes)
        self.overrides = choice.overrides
        for name, role in roles:
            if name:
                key = f"{role[0].upper()}{role[1:]} topic"
                self.details[key] = f"{self.details[key]}, {name}" if key in self.details else name
        self.details["Bag time at the start"] = f"{bag.start_ns / NANOSECONDS:.3f} s"

    def arrivals(self) -> Iterator[Arrival]:
        bag, clock = self._bag, self._clock
        if clock is None:
            yield Arrival(bag.start_ns, None, 0.0)
        choice = self._choice
        names = (*choice.signals, *(feed.topic for feed in choice.feeds), choice.camera, self._info_topic)
        for record in bag.records(set(filter(None, names))):
            try:
                items = self._items(record)
            except InputError as error:
                self._count_bad(record.topic.name, error)
                continue
            progress = (record.time_ns - bag.start_ns) / max(1, bag.end_ns - bag.start_ns)
            for item in items:
                yield Arrival(clock.now_ns if clock else record.time_ns, item, progress)
        if choice.fusion and not self._objects and choice.fusion.vehicle:
            self.notes["no objects"] = f"No object list: {choice.fusion.problem(choice.fusion.vehicle.stamp)}."
        if bag.damage:
            self.truncated = True
            self.notes["damage"] = f"Truncated: {'; '.join(bag.damage)}. The intact part was replayed."
        elif clock is None:
            yield Arrival(bag.end_ns, None, 1.0)

    def _items(self, record: Record) -> list[Signal | Shot]:
        message, topic = deserialize(record), record.topic
        if topic.name == self._info_topic:
            self._intrinsics = standard.decode_camera_info(message, self._rectified)
            return []
        direct = self._direct(topic, message)
        try:
            sent = sent_at(message)
            stamp = self._clock.place(topic.name, record.time_ns, sent) if self._clock else sent / NANOSECONDS
            if stamp is None:
                return []
            feeds = (feed for feed in self._choice.feeds if feed.topic == topic.name)
            adapted = [signal for feed in feeds for signal in feed.read(stamp, message)]
        except AttributeError as error:
            raise InputError(f"this version of {topic.type} has no field '{error.name}'") from error
        items = [replace(item, stamp=stamp) for item in direct]
        for item in (*items, *adapted):
            self._objects = self._objects or isinstance(item, Objects)
            if self._choice.fusion and isinstance(item, VehicleState):
                self._choice.fusion.vehicle = item
        return [*items, *(signal for signal in adapted if SIGNAL_NAMES[type(signal)] not in self._choice.supplied)]

    def _direct(self, topic: Topic, message: Any) -> list[Any]:
        """What a message holds that needs no adapter."""
        if topic.name == self._choice.camera:
            return [Shot(0.0, partial(standard.decode_picture, message), self._intrinsics, message)]
        if (name := self._choice.signals.get(topic.name)) is None:
            return []
        return [
            standard.decode_odometry(message)
            if topic.type == standard.ODOMETRY
            else decode(SIGNAL_TYPES[name], message)
        ]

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


def _read_picture(record: Record) -> Picture:
    return standard.decode_picture(deserialize(record))
