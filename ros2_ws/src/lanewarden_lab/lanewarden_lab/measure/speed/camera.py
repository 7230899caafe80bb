"""A node that plays the footage on the wall clock, as a camera and a vehicle would, and notes what comes back."""

import heapq
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import rclpy
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image

from lanewarden.errors import SetupError
from lanewarden.signals import SENSOR_SIGNALS, SIGNAL_NAMES
from lanewarden.units import CYCLE
from lanewarden_lab.harness.interrupts import INTERRUPTS
from lanewarden_lab.measure.speed.figures import Log
from lanewarden_lab.measure.speed.footage import PICTURE_RATE, Footage
from lanewarden_ros.codec import stamp_of
from lanewarden_ros.spinner import spinner_for
from lanewarden_ros.standard import encode_camera_info, encode_image
from lanewarden_ros.topics import ACTUATION_TOPIC, topic_of, type_of
from lanewarden_ros.transport import ENCODER, RELIABLE, message_class

_START_UP_LIMIT = 120.0  # s
_LAST_ANSWERS = 0.25  # s to wait for them


class Camera:
    def __init__(self, footage: Footage, context: Any) -> None:
        self.node = node = rclpy.create_node("bench", context=context, start_parameter_services=False)
        self._spinner, self._footage, self._log = spinner_for(node), footage, Log()
        self._pictures = [encode_image(ENCODER, frame) for frame in footage.frames]
        self._shown = self._cycles = 0
        topics = footage.config.topics
        self._image = node.create_publisher(Image, topics.image, qos_profile_sensor_data)
        self._camera_info = node.create_publisher(CameraInfo, topics.camera_info, qos_profile_sensor_data)
        self._senders = {
            name: node.create_publisher(message_class(type_of(name)), topic_of(name), qos_profile_sensor_data)
            for name in SENSOR_SIGNALS
            if name != "link"  # that is the adapter's
        }
        for name, callback in (("command", self._on_command), ("lanes", self._on_lanes)):
            node.create_subscription(message_class(type_of(name)), topic_of(name), callback, RELIABLE)
        node.create_subscription(message_class(type_of("command")), ACTUATION_TOPIC, self._on_actuation, RELIABLE)

    def wait_until(self, ready: Callable[[], bool], what: str) -> None:
        deadline = time.monotonic() + _START_UP_LIMIT
        while not ready():
            if time.monotonic() > deadline:
                raise SetupError(f"waited {_START_UP_LIMIT:g} s for {what}")
            with INTERRUPTS.held():
                self._spinner.spin_once(0.05)

    def watched(self) -> bool:
        return bool(self._image.get_subscription_count())

    def answered(self) -> bool:
        """Play for a moment, and tell whether the vehicle got a command from one of those pictures."""
        log = self.play(0.5, 0.0)
        return any(picture in log.pictures for _, picture in log.actuations)

    def play(self, seconds: float, lead_in: float) -> Log:
        """The log lists the pictures of `seconds`. More are played before them, and while the last are answered."""
        total = lead_in + seconds + _LAST_ANSWERS
        counted, log = range(round(lead_in * PICTURE_RATE), round((lead_in + seconds) * PICTURE_RATE)), Log()
        self._log, started = log, time.monotonic()
        for due, send in heapq.merge(
            _every(1 / PICTURE_RATE, total, self._send_picture),
            _every(CYCLE, total, self._send_sensors),
            key=lambda turn: turn[0],
        ):
            with INTERRUPTS.held():
                while (left := started + due - time.monotonic()) > 0:
                    self._spinner.spin_once(left)
                self._spinner.spin_once(0)
                send()
        self._log = Log()
        log.pictures = log.pictures[counted.start : counted.stop]
        return log

    def _send_picture(self) -> None:
        index = self._shown % len(self._pictures)
        self._shown += 1
        picture, intrinsics = self._pictures[index], self._footage.frames[index].intrinsics
        if intrinsics is not None:
            self._camera_info.publish(encode_camera_info(ENCODER, time.time(), intrinsics))
        picture.header.stamp = ENCODER.time(time.time())
        self._image.publish(picture)
        self._log.pictures.append(stamp_of(picture))

    def _send_sensors(self) -> None:
        cycles: list[Any] = self._footage.cycles
        for signal in cycles[self._cycles % len(cycles)]:
            if sender := self._senders.get(SIGNAL_NAMES[type(signal)]):
                sender.publish(ENCODER.encode(replace(signal, stamp=time.time())))
        self._cycles += 1

    def _on_lanes(self, message: Any) -> None:
        self._log.lanes[stamp_of(message)] = time.time()
        if message.left and message.right:
            self._log.with_lines.add(stamp_of(message))

    def _on_command(self, message: Any) -> None:
        self._log.commands.append(_noted(message))

    def _on_actuation(self, message: Any) -> None:
        self._log.actuations.append(_noted(message))


def _noted(command: Any) -> tuple[float, float | None]:
    return time.time(), command.picture_stamp[0] if len(command.picture_stamp) else None


def _every(period: float, total: float, send: Callable[[], None]) -> Iterator[tuple[float, Callable[[], None]]]:
    return ((index * period, send) for index in range(round(total / period)))
