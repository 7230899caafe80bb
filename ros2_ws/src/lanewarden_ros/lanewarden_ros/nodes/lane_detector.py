"""The node round `LanePerception`. It works on each picture as it arrives."""

from dataclasses import replace
from typing import Any

import cv2
from nav_msgs.msg import Odometry

from lanewarden.config import change_config
from lanewarden.errors import InputError
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import CameraHealth, Frame, Lanes, VehicleState
from lanewarden_ros.codec import decode
from lanewarden_ros.nodes.base import ERROR, OK, WARN, Health, StackNode
from lanewarden_ros.nodes.pictures import PictureSource
from lanewarden_ros.nodes.static_transforms import StaticTransforms
from lanewarden_ros.odometry import decode_odometry
from lanewarden_ros.topics import PICTURE_BEAT, topic_of, type_of
from lanewarden_ros.transport import SENSOR, message_class


class LaneDetectorNode(StackNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        cv2.setNumThreads(self.config.perception.threads)
        self._perception = LanePerception(self.config)
        self._transforms = StaticTransforms(self, self._forget_frame) if self.config.camera.position is None else None
        self._placed: str | None = None  # the frame that was last looked up
        self._mount: dict[str, Any] = {}
        self._unplaced = ""
        self._lanes: Lanes | None = None
        self._last_state = float("-inf")
        self._sender = self.sender_of("lanes")
        topics = self.config.topics
        # These are taken first, so a picture finds the motion that came with it.
        self.listen(message_class(type_of("vehicle")), topic_of("vehicle"), self._on_vehicle, SENSOR, urgent=False)
        self.listen(Odometry, topics.odometry, self._on_odometry, SENSOR, urgent=False)
        self._pictures = PictureSource(self, topics.image, self._on_picture, topics.camera_info)

    def start_over(self, error: Exception) -> None:
        super().start_over(error)
        self._perception = LanePerception(change_config(self.config, {"camera": self._mount}))

    def report(self) -> None:
        self._pictures.match_publishers()
        if self._transforms:
            self._transforms.connect()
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
        if self._unplaced and lanes.guessed:
            return WARN, f"{lanes.reason}; {self._unplaced}"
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

    def _forget_frame(self) -> None:
        self._placed = None

    def _take_mount(self) -> None:
        """From TF, where the config gives none."""
        frame = self._pictures.frame_id
        if not self._transforms or not self._transforms.mounts or frame is None or frame == self._placed:
            return
        self._placed = frame
        try:
            mount, self._unplaced = self._transforms.mounts.camera_keys(frame), ""
        except InputError as error:
            mount, self._unplaced = {}, f"the camera has no mount: {error}"
            self.warn_once(self._unplaced)
        if mount != self._mount:
            self._mount, self._perception = mount, LanePerception(change_config(self.config, {"camera": mount}))

    def _on_picture(self, frame: Frame) -> None:
        self._take_mount()
        self._lanes = self._perception.update(frame)
        self._sender.send(self._lanes)
        self.beat(frame.stamp, PICTURE_BEAT)
