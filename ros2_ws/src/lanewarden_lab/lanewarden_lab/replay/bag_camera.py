"""A bag's camera: its pictures, its lens and its mount."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from lanewarden.adapters.mounts import Mounts
from lanewarden.errors import InputError
from lanewarden.signals import Intrinsics, Picture
from lanewarden_lab.bags.reader import Bag, deserialize, readable
from lanewarden_lab.bags.storage import Record
from lanewarden_lab.replay.bag_video import VIDEO_TYPES, BagVideo, VideoFrame, codec_of
from lanewarden_lab.replay.source import require_a_picture
from lanewarden_ros import standard


class BagCamera:
    def __init__(self, bag: Bag, topic: str, info_topic: str | None) -> None:
        self._bag, self.topic = bag, topic
        self._rectified = standard.is_rectified(topic)
        first = next((message for _, message in readable(bag, [topic])), None)
        self._frames = [] if first is None else [getattr(first, "header", first).frame_id]
        self.intrinsics: Intrinsics | None = None
        """The first also serves the pictures before it, since many drivers send `CameraInfo` seldom."""
        for _, message in readable(bag, [info_topic]) if info_topic else ():
            try:
                self.take_info(message)
            except InputError:
                continue  # it is counted when its turn comes
            self._frames.append(message.header.frame_id)
            break
        codec = first is not None and codec_of(first)
        self.video = BagVideo(codec) if codec else None
        self.start_ns = 0
        """Of a video that begins between key frames, when its first picture comes."""
        if codec:
            self._find_key_frame(BagVideo(codec))
        elif bag.topics[topic].type in VIDEO_TYPES and first is not None:
            raise InputError(f"{topic} holds a video that is not H.264, H.265, VP8, VP9 or AV1")
        else:
            require_a_picture((partial(_read_picture, each) for each in bag.records([topic])), topic)

    def video_frames(self) -> Iterator[VideoFrame]:
        return self.video.frames(self._bag.records([self.topic])) if self.video else iter(())

    def take_info(self, message: Any) -> None:
        self.intrinsics = standard.decode_camera_info(message, self._rectified)

    def mount_keys(self, mounts: Mounts) -> dict[str, Any]:
        """Raises InputError where TF places neither the pictures' frame nor that of their `CameraInfo`."""
        errors = []
        for frame in filter(None, self._frames):
            try:
                return mounts.camera_keys(frame)
            except InputError as error:
                errors.append(error)
        raise errors[0] if errors else InputError("its messages name no frame")

    def _find_key_frame(self, video: BagVideo) -> None:
        first = next(video.frames(self._bag.records([self.topic])), None)
        if first is None:
            cause = "it has no key frame, or the recording began after the stream's only header"
            raise InputError(f"no picture in the video on {self.topic} can be read: {cause}")
        self.start_ns = first.time_ns if video.skipped else 0


def _read_picture(record: Record) -> Picture:
    return standard.decode_picture(deserialize(record))
