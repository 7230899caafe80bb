"""The optional node that shows the stack at work. It subscribes to nothing while nobody watches."""

import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import cv2
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CompressedImage, Image
from visualization_msgs.msg import MarkerArray

from lanewarden.display.overlay import LANE_AGE, draw_blank, draw_lamps, draw_lanes, upright_for
from lanewarden.errors import InputError
from lanewarden.signals import SIGNAL_TYPES, Frame, Snapshot
from lanewarden_ros.codec import decode
from lanewarden_ros.live.markers import encode_markers
from lanewarden_ros.live.scene import scene_of
from lanewarden_ros.live.server import Dashboard, address_of
from lanewarden_ros.live.state import EventLog, activity_of, authority_of
from lanewarden_ros.nodes.base import OK, WARN, Health, StackNode
from lanewarden_ros.nodes.pictures import PictureSource
from lanewarden_ros.standard import decode_odometry, encode_compressed, encode_image
from lanewarden_ros.topics import NAMESPACE, topic_of, type_of
from lanewarden_ros.transport import ENCODER, NEWEST_PICTURE_RELIABLE, message_class

IMAGE_TOPIC = f"{NAMESPACE}/debug/image"
MARKER_TOPIC = f"{NAMESPACE}/debug/markers"
SILENCE = 1.0  # s of wall time after which a signal or picture is no longer shown

_SHOWN = ("vehicle", "objects", "link", "lanes", "driver", "lane_keep", "stop", "command", "warnings")
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # a slow viewer never holds up a publisher
_KEPT_PICTURES = 4  # the lanes come a little after their picture
_JPEG = (cv2.IMWRITE_JPEG_QUALITY, 80)


class LiveViewNode(StackNode):
    cycles = False
    sends_pictures = True

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._raw = self.create_publisher(Image, IMAGE_TOPIC, NEWEST_PICTURE_RELIABLE)
        self._compressed = self.create_publisher(CompressedImage, f"{IMAGE_TOPIC}/compressed", NEWEST_PICTURE_RELIABLE)
        self._markers = self.create_publisher(MarkerArray, MARKER_TOPIC, NEWEST_PICTURE_RELIABLE)
        self._refresher = self.create_timer(1 / self.config.live.rate, self._refresh, clock=self.steady_clock)
        self._refresher.cancel()
        self._heard: dict[str, tuple[float, Callable[[Any], Any], Any]] = {}
        self._camera: PictureSource | None = None
        self._pictures: deque[Frame] = deque(maxlen=_KEPT_PICTURES)
        self._last_picture = 0.0
        self._drawn = 0
        self._event_log = EventLog(self.config.vehicle)
        self._dashboard: Dashboard | None = None
        self._problem = ""
        self._serve()

    def report(self) -> None:
        self._serve()
        readers = (self._raw, self._compressed, self._markers)
        watched = self._viewers() > 0 or any(topic.get_subscription_count() for topic in readers)
        if watched and self._camera is None:
            self._wake()
        elif not watched and self._camera is not None:
            self._sleep()
        if self._camera is not None:
            self._camera.match_publishers()
        super().report()

    def health(self) -> Health:
        if self._dashboard is None:
            return WARN, self._problem
        return OK, f"{'watched' if self._camera else 'nobody watches'}; {address_of(self.config.live.port)}"

    def _serve(self) -> None:
        """A port that is taken must not end the stack, so it is tried again at each report."""
        if self._dashboard is None:
            port = self.config.live.port
            try:
                self._dashboard = Dashboard(port)
            except OSError as error:
                self._problem = f"no dashboard on port {port}: {error.strerror}; choose another with live.port"
                self.warn_once(self._problem)
            else:
                self.get_logger().info(f"The dashboard is at {address_of(port)}")

    def _viewers(self) -> int:
        return self._dashboard.viewers if self._dashboard else 0

    def _wake(self) -> None:
        topics = self.config.topics
        for name in _SHOWN:
            hear = partial(self._hear, name, partial(decode, SIGNAL_TYPES[name]))
            self.listen(message_class(type_of(name)), topic_of(name), hear, _NEWEST, urgent=False)
        self.listen(Odometry, topics.odometry, partial(self._hear, "odometry", decode_odometry), _NEWEST, urgent=False)
        self._camera = PictureSource(self, topics.image, self._on_picture, topics.camera_info)
        self._refresher.reset()

    def _sleep(self) -> None:
        self._refresher.cancel()
        for topic in list(self.inputs):
            self.stop_listening(topic)
        self._camera = None
        self._pictures.clear()

    def _hear(self, name: str, read: Callable[[Any], Any], message: Any) -> None:
        self._heard[name] = (time.monotonic(), read, message)

    def _on_picture(self, frame: Frame) -> None:
        self._pictures.append(frame)
        self._last_picture = time.monotonic()

    def _newest(self, name: str) -> Any:
        if name in self._heard:
            arrival, read, message = self._heard[name]
            try:
                return read(message) if time.monotonic() - arrival < SILENCE else None
            except InputError as error:
                self.warn_once(str(error))
        return None

    def _refresh(self) -> None:
        signals = {name: self._newest(name) for name in _SHOWN}
        snapshot = Snapshot(**signals | {"vehicle": signals["vehicle"] or self._newest("odometry")})
        frame, scene = self._frame_for(snapshot), scene_of(snapshot, self.config.vehicle)
        self._draw(frame, snapshot)
        if self._markers.get_subscription_count():
            caption = f"{activity_of(snapshot).title}\n{authority_of(snapshot).title}"
            self._markers.publish(encode_markers(scene, caption, self.config.vehicle))
        if self._dashboard and self._viewers():
            picture = self._drawn if frame and self._dashboard.jpeg else None
            self._dashboard.show(self._event_log.update(time.time(), snapshot, scene, picture))

    def _frame_for(self, snapshot: Snapshot) -> Frame | None:
        """The picture that the lanes were found in, or else the newest."""
        if not self._pictures or time.monotonic() - self._last_picture > SILENCE:
            return None
        shown = self._pictures[-1]
        if (lanes := snapshot.lanes) and abs(shown.stamp - lanes.stamp) <= LANE_AGE:
            shown = min(self._pictures, key=lambda picture: abs(picture.stamp - lanes.stamp))
        return upright_for(shown, snapshot)

    def _draw(self, frame: Frame | None, snapshot: Snapshot) -> None:
        forms = ((self._raw, encode_image), (self._compressed, encode_compressed))
        wanted = [(topic, encode) for topic, encode in forms if topic.get_subscription_count()]
        if not wanted and not self._viewers():
            return
        rows, columns = frame.image.shape[:2] if frame else (9, 16)
        width = self.config.live.picture_width
        size = (width, min(2 * width, max(1, round(width * rows / columns))))
        picture = draw_lanes(frame, snapshot, size) if frame else draw_blank(snapshot, size)
        if frame and self._dashboard and self._viewers():  # the page has lamps of its own
            self._dashboard.jpeg = cv2.imencode(".jpg", picture, _JPEG)[1].tobytes()
            self._drawn += 1
        if frame and wanted:
            draw_lamps(picture, snapshot)
        for topic, encode in wanted:
            topic.publish(encode(ENCODER, Frame(frame.stamp if frame else self.now(), picture)))
