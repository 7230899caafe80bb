"""The node round `LanePerception`. It works on each picture as it arrives."""

from dataclasses import replace
from typing import Any

import cv2
from nav_msgs.msg import Odometry
from sensor_msgs.msg import CameraInfo

from lanewarden.errors import InputError
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import CameraHealth, Frame, Intrinsics, Lanes, Picture, VehicleState
from lanewarden_ros.codec import decode
from lanewarden_ros.nodes.base import ERROR, OK, WARN, Health, StackNode
from lanewarden_ros.nodes.pictures import PictureSource
from lanewarden_ros.odometry import decode_odometry
from lanewarden_ros.standard import decode_camera_info
from lanewarden_ros.topics import PICTURE_BEAT, topic_of, type_of
from lanewarden_ros.transport import ENCODER, SENSOR, message_class


class LaneDetectorNode(StackNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        cv2.setNumThreads(self.config.perception.threads)
        self._perception = LanePerception(self.config)
        self._intrinsics: Intrinsics | None = None
        self._lanes: Lanes | None = None
        self._last_state = float("-inf")
        self._sender = self.signal_publisher("lanes")
        topics = self.config.topics
        # These are taken first, so a picture finds the motion and calibration that came with it.
        self.listen(message_class(type_of("vehicle")), topic_of("vehicle"), self._on_vehicle, SENSOR, urgent=False)
        self.listen(Odometry, topics.odometry, self._on_odometry, SENSOR, urgent=False)
        self.listen(CameraInfo, topics.camera_info, self._on_camera_info, SENSOR, urgent=False)
        self._pictures = PictureSource(self, topics.image, self._on_picture)

    def report(self) -> None:
        self._pictures.match_publishers()
        super().report()

    def health(self) -> Health:
        level, message = self._pictures.health()
        lanes = self._lanes
        if level == ERROR or lanes is None:
            return level, message
        if lanes.health is not CameraHealth.OK:
            return ERROR, f"{lanes.health}: {lanes.reason}"
        if level == WARN:
            return level, message
        found = sum(line is not None for line in (lanes.left, lanes.right))
        return (OK if found and not lanes.guessed else WARN), lanes.reason or f"{found} of 2 lines in view"

    def figures(self) -> dict[str, object]:
        return self._pictures.figures()

    def _on_vehicle(self, message: Any) -> None:
        self._last_state = self.now()
        self._observe(decode(VehicleState, message))

    def _on_odometry(self, message: Any) -> None:
        if abs(self.now() - self._last_state) > self.config.timeouts.vehicle:
            try:
                self._observe(decode_odometry(message))
            except InputError as error:
                self.warn_once(f"{self.config.topics.odometry}: {error}")

    def _observe(self, state: VehicleState) -> None:
        self._perception.observe_motion(state if state.stamp else replace(state, stamp=self.now()))

    def _on_camera_info(self, message: Any) -> None:
        try:
            self._intrinsics = decode_camera_info(message)
        except InputError as error:
            self.warn_once(f"{self.config.topics.camera_info}: {error}")

    def _on_picture(self, stamp: float, picture: Picture) -> None:
        self._lanes = self._perception.update(Frame(stamp, picture, self._intrinsics))
        self._sender.publish(ENCODER.encode(self._lanes))
        self.beat(stamp, PICTURE_BEAT)
