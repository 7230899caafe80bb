"""Listens to a camera, whether it sends raw or compressed pictures, reliably or not."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.qos import ReliabilityPolicy
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from lanewarden.errors import InputError
from lanewarden.signals import Frame, Intrinsics, Picture
from lanewarden_ros.codec import stamp_of
from lanewarden_ros.images import decode_compressed, decode_image
from lanewarden_ros.nodes.base import ERROR, OK, WARN, Health, StackNode
from lanewarden_ros.standard import decode_camera_info, is_rectified
from lanewarden_ros.transport import NEWEST_PICTURE, NEWEST_PICTURE_RELIABLE, SENSOR

_SILENCE = 1.0  # s without a picture that count as a gap
_GAP_MEMORY = 5.0
_RAW_PATIENCE = 1.5  # s of wall time
_COMPRESSED = "/compressed"


class PictureSource:
    """Calls `deliver` with the newest picture. A bad one is dropped and counted.

    image_transport compresses for any subscriber, so the compressed topic is asked for only while no raw picture comes.
    """

    def __init__(self, node: StackNode, topic: str, deliver: Callable[[Frame], None], info_topic: str = "") -> None:
        self._node, self._topic, self._deliver = node, topic, deliver
        self._compressed = topic.removesuffix(_COMPRESSED) + _COMPRESSED
        self._reliable: dict[str, bool] = {}
        self._last_stamp = self._last_arrival = self._last_gap_at = float("-inf")
        self._raw_heard: float | None = None  # or first offered
        self._intrinsics: Intrinsics | None = None
        self._problem = ""
        self.frame_id: str | None = None
        self.received = self.dropped = 0
        self.last_gap = 0.0
        if info_topic:
            self._rectified = is_rectified(node.resolve_topic_name(topic))
            node.listen(CameraInfo, info_topic, partial(self._on_camera_info, info_topic), SENSOR, urgent=False)
        self._subscribe(topic, reliable=False)

    def match_publishers(self) -> None:
        """Listen reliably where every publisher allows it: best effort loses large pictures in transit."""
        offers = {name: self._offers(name) for name in (self._topic, self._compressed)}
        self._raw_heard = (self._raw_heard or time.monotonic()) if offers[self._topic] else None
        raw_comes = self._raw_heard is not None and time.monotonic() - self._raw_heard < _RAW_PATIENCE
        for name, offered in offers.items():
            reliable = bool(offered) and all(offer.reliability == ReliabilityPolicy.RELIABLE for offer in offered)
            if name != self._topic and (raw_comes or not offered):
                self._reliable.pop(name, None)
                self._node.stop_listening(name)
            elif reliable != self._reliable.get(name):
                self._subscribe(name, reliable)

    def health(self) -> Health:
        now, topics = self._node.now(), dict.fromkeys((self._topic, self._compressed))
        if self._problem:
            return ERROR, f"pictures on {self._topic} are dropped: {self._problem}"
        if now - self._last_arrival > _SILENCE:
            return ERROR, f"no {'picture' if any(map(self._offers, topics)) else 'publisher'} on {' or '.join(topics)}"
        if now - self._last_gap_at < _GAP_MEMORY:
            return WARN, f"a gap of {self.last_gap:.1f} s in the pictures on {self._topic}"
        return OK, ""

    def figures(self) -> dict[str, object]:
        return {"pictures": self.received, "pictures dropped": self.dropped, "last gap, s": f"{self.last_gap:.2f}"}

    def _offers(self, topic: str) -> list[Any]:
        node = self._node
        return [info.qos_profile for info in node.get_publishers_info_by_topic(node.resolve_topic_name(topic))]

    def _subscribe(self, topic: str, reliable: bool) -> None:
        self._reliable[topic], qos = reliable, NEWEST_PICTURE_RELIABLE if reliable else NEWEST_PICTURE
        if topic == self._compressed:
            self._node.listen(CompressedImage, topic, partial(self._receive, decode_compressed), qos)
        else:
            self._node.listen(Image, topic, self._receive_raw, qos)

    def _on_camera_info(self, topic: str, message: Any) -> None:
        try:
            self._intrinsics = decode_camera_info(message, self._rectified)
        except InputError as error:
            self._node.warn_once(f"{topic}: {error}")

    def _receive_raw(self, message: Any) -> None:
        self._raw_heard = time.monotonic()
        self._receive(decode_image, message)

    def _receive(self, decode: Callable[[Any], Picture], message: Any) -> None:
        now, stamp = self._node.now(), stamp_of(message)
        if stamp == 0:
            self._node.warn_once(f"{self._topic}: header stamps are zero; using the time of arrival")
            stamp = now
        if 0 <= self._last_stamp - stamp < _SILENCE:
            return  # the same picture in its other form, or one that was overtaken
        try:
            picture = decode(message)
        except InputError as error:
            self.dropped += 1
            self._problem = str(error)
            self._node.warn_once(f"{self._topic}: {error}")
            return
        if self.received and stamp - self._last_stamp > self._node.config.timeouts.lanes:
            self.last_gap, self._last_gap_at = stamp - self._last_stamp, now
        self.received += 1
        self._problem, self._last_stamp, self._last_arrival = "", stamp, now
        self.frame_id = message.header.frame_id
        self._deliver(Frame(stamp, picture, self._intrinsics))
