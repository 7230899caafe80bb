"""Listens to a camera, whether it sends raw or compressed pictures, reliably or not."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.qos import ReliabilityPolicy
from sensor_msgs.msg import CompressedImage, Image

from lanewarden.errors import InputError
from lanewarden.signals import Picture
from lanewarden_ros.codec import stamp_of
from lanewarden_ros.images import decode_compressed, decode_image
from lanewarden_ros.nodes.base import ERROR, OK, WARN, Health, StackNode
from lanewarden_ros.transport import NEWEST_PICTURE, NEWEST_PICTURE_RELIABLE

_SILENCE = 1.0  # s without a picture that count as a gap
_GAP_MEMORY = 5.0


class PictureSource:
    """Calls `deliver(stamp, picture)` with the newest picture. A bad one is dropped and counted."""

    def __init__(self, node: StackNode, topic: str, deliver: Callable[[float, Picture], None]) -> None:
        self._node, self._topic, self._deliver = node, topic, deliver
        self._forms = {topic: (Image, decode_image), f"{topic}/compressed": (CompressedImage, decode_compressed)}
        self._reliable = dict.fromkeys(self._forms, False)
        self._last_stamp = self._last_arrival = self._last_gap_at = float("-inf")
        self._problem = ""
        self.received = self.dropped = 0
        self.last_gap = 0.0
        for name in self._forms:
            self._subscribe(name)

    def match_publishers(self) -> None:
        """Listen reliably where every publisher allows it: best effort loses large pictures in transit."""
        for name in self._forms:
            publishers = self._node.get_publishers_info_by_topic(self._node.inputs[name].topic_name)
            reliable = bool(publishers) and all(
                info.qos_profile.reliability == ReliabilityPolicy.RELIABLE for info in publishers
            )
            if reliable != self._reliable[name]:
                self._reliable[name] = reliable
                self._subscribe(name)

    def health(self) -> Health:
        now = self._node.now()
        if self._problem:
            return ERROR, f"pictures on {self._topic} are dropped: {self._problem}"
        if now - self._last_arrival > _SILENCE:
            published = any(self._node.inputs[name].get_publisher_count() for name in self._forms)
            return ERROR, f"no {'picture' if published else 'publisher'} on {self._topic} or {self._topic}/compressed"
        if now - self._last_gap_at < _GAP_MEMORY:
            return WARN, f"a gap of {self.last_gap:.1f} s in the pictures on {self._topic}"
        return OK, ""

    def figures(self) -> dict[str, object]:
        return {"pictures": self.received, "pictures dropped": self.dropped, "last gap, s": f"{self.last_gap:.2f}"}

    def _subscribe(self, name: str) -> None:
        message_type, decode = self._forms[name]
        qos = NEWEST_PICTURE_RELIABLE if self._reliable[name] else NEWEST_PICTURE
        self._node.listen(message_type, name, partial(self._receive, decode), qos)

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
        self._deliver(stamp, picture)
