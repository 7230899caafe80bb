"""A drive from a ROS bag."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.signals import SIGNAL_NAMES, SIGNAL_TYPES, Objects, Signal, VehicleState
from lanewarden.units import CYCLE_NS
from lanewarden_lab.bags.reader import Bag, deserialize
from lanewarden_lab.bags.storage import Record
from lanewarden_lab.replay.bag_survey import BagSurvey
from lanewarden_lab.replay.bag_video import VideoFrame
from lanewarden_lab.replay.clock import DriveClock
from lanewarden_lab.replay.source import Arrival, Shot, Source
from lanewarden_lab.replay.topic_choice import TopicChoice
from lanewarden_ros import standard
from lanewarden_ros.adapters.feeds import sent_at
from lanewarden_ros.codec import NANOSECONDS, decode, to_nanoseconds

_LEAD_IN_NS = 100_000_000  # of the other topics, before a video's first key frame


class BagSource(Source):
    """A Lanewarden recording keeps its cycles and stamps exactly. Any other bag goes through `DriveClock`."""

    def __init__(self, bag: Bag, choice: TopicChoice, config: Config) -> None:
        super().__init__()
        self._bag, self._choice = bag, choice
        self._survey = survey = BagSurvey(bag, choice, config)
        self._camera, self._motion, self._feeds = survey.camera, survey.motion, survey.feeds
        self._clock = None if bag.own_metadata and bag.start_ns >= CYCLE_NS else DriveClock(self.notes)
        self._objects = False
        self.duration = (bag.end_ns - bag.start_ns) / NANOSECONDS
        self._bad_messages: Counter[str] = Counter()
        self.notes.update(survey.notes)
        self.overrides = choice.overrides | ({"camera": survey.mount} if survey.mount else {})
        self.details = survey.details | {"Bag time at the start": f"{bag.start_ns / NANOSECONDS:.3f} s"}

    def arrivals(self) -> Iterator[Arrival]:
        bag, clock = self._bag, self._clock
        if clock is None:
            yield Arrival(bag.start_ns, None, 0.0)
        last_ns = 0
        for record in self._records():
            try:
                items = self._video_items(record) if isinstance(record, VideoFrame) else self._items(record)
            except InputError as error:
                self._count_bad(record, error)
                continue
            progress = (record.time_ns - bag.start_ns) / max(1, bag.end_ns - bag.start_ns)
            now_ns = clock.now_ns if clock else record.time_ns
            for state in self._filled_in(now_ns, record.time_ns) if items else ():
                yield Arrival(min(max(last_ns, to_nanoseconds(state.stamp)), now_ns), state, progress)
            for item in items:
                last_ns = now_ns
                yield Arrival(now_ns, item, progress)
        self._conclude()
        if clock is None and not bag.damage:
            yield Arrival(bag.end_ns, None, 1.0)

    def _records(self) -> Iterator[Record | VideoFrame]:
        """A video is decoded as a stream of its own, so that frames which it reorders do not come late."""
        camera, motion = self._camera, self._motion
        names = {*self._choice.signals, *(feed.topic for feed in self._feeds), self._survey.info_topic}
        names |= {motion.topic if motion else None, camera.topic if camera and not camera.video else None}
        records: Iterator[Record | VideoFrame] = self._bag.records({name for name in names if name})
        if camera and camera.video:
            records = heapq.merge(records, camera.video_frames(), key=lambda each: each.time_ns)
        return records

    def _video_items(self, frame: VideoFrame) -> list[Signal | Shot]:
        assert self._camera is not None
        stamp = self._place(self._camera.topic, frame.time_ns, frame.sent_ns)
        return [] if stamp is None else [Shot(stamp, frame.picture, self._camera.intrinsics)]

    def _items(self, record: Record) -> list[Signal | Shot]:
        message, topic, camera = deserialize(record), record.topic, self._camera
        if camera and topic.name == self._survey.info_topic:
            camera.take_info(message)
            return []
        motion = self._motion if self._motion and topic.name == self._motion.topic else None
        direct = self._direct(topic.name, message)
        try:
            too_early = camera is not None and record.time_ns < camera.start_ns - _LEAD_IN_NS
            stamp = None if too_early else self._place(topic.name, record.time_ns, sent_at(message))
            if stamp is None:
                if motion:
                    motion.skip()
                return []
            items = [motion.take(stamp)] if motion else [replace(item, stamp=stamp) for item in direct]
            feeds = (feed for feed in self._feeds if feed.topic == topic.name)
            adapted = [signal for feed in feeds for signal in feed.read(stamp, message)]
        except AttributeError as error:
            raise InputError(f"this version of {topic.type} has no field '{error.name}'") from error
        for item in (*items, *adapted):
            self._take_note(item)
        return [*items, *(signal for signal in adapted if SIGNAL_NAMES[type(signal)] not in self._choice.supplied)]

    def _direct(self, topic: str, message: Any) -> list[Any]:
        """What a message holds that needs no adapter."""
        if self._camera and topic == self._camera.topic:
            return [Shot(0.0, partial(standard.decode_picture, message), self._camera.intrinsics, message)]
        name = self._choice.signals.get(topic)
        return [] if name is None else [decode(SIGNAL_TYPES[name], message)]

    def _place(self, topic: str, received_ns: int, sent_ns: int) -> float | None:
        return self._clock.place(topic, received_ns, sent_ns) if self._clock else sent_ns / NANOSECONDS

    def _filled_in(self, now_ns: int, received_ns: int) -> Iterator[VehicleState]:
        for state in self._motion.fill_in(now_ns / NANOSECONDS, received_ns / NANOSECONDS) if self._motion else ():
            self._take_note(state)
            yield state

    def _take_note(self, item: object) -> None:
        self._objects = self._objects or isinstance(item, Objects)
        if self._survey.fusion and isinstance(item, VehicleState):
            self._survey.fusion.vehicle = item

    def _conclude(self) -> None:
        fusion, video = self._survey.fusion, self._camera and self._camera.video
        if fusion and not self._objects and fusion.vehicle:
            self.notes["no objects"] = f"No object list: {fusion.problem(fusion.vehicle.stamp)}."
        if video:
            self.dropped += video.dropped
        if self._bag.damage:
            self.truncated = True
            self.notes["damage"] = f"Truncated: {'; '.join(self._bag.damage)}. The intact part was replayed."

    def _count_bad(self, record: Record | VideoFrame, error: InputError) -> None:
        if isinstance(record, VideoFrame) or record.topic.name == self._choice.camera:
            self.dropped.append(str(error))
            return
        topic = record.topic.name
        self._bad_messages[topic] += 1
        self.notes[topic] = f"Messages skipped on {topic}: {self._bad_messages[topic]} ({error})."
