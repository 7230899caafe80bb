"""A camera that a bag holds as a video stream, one packet in each message."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, cast

import av

from lanewarden.errors import InputError
from lanewarden.signals import Picture
from lanewarden_lab.bags.reader import deserialize
from lanewarden_lab.bags.storage import Record
from lanewarden_ros.adapters.feeds import sent_at
from lanewarden_ros.images import check_size

VIDEO_TYPES = ("foxglove_msgs/msg/CompressedVideo", "ffmpeg_image_transport_msgs/msg/FFMPEGPacket")

_CODECS = {"hevc": r"[hx]\.?265|hevc", "h264": r"[hx]\.?264|avc", "vp9": "vp9", "vp8": r"vp8|libvpx$", "av1": "av1"}
_START_CODE = re.compile(rb"\x00\x00\x00?\x01(..)", re.DOTALL)
_HEVC_HEADERS = {bytes([kind << 1, 1]) for kind in (0, 1, 19, 20, 21, 32, 33, 34, 35, 39)}
_REORDERING = 16  # frames, at the most


class VideoFrame(NamedTuple):
    time_ns: int  # when it was received
    sent_ns: int
    frame: av.VideoFrame

    def picture(self) -> Picture:
        check_size(self.frame.width, self.frame.height)
        return cast(Picture, self.frame.to_ndarray(format="bgr24"))


def codec_of(message: Any) -> str | None:
    """None for a message that holds a whole picture. Senders name the codec or its encoder, and some name nothing."""
    if hasattr(message, "step"):
        return None
    head = bytes(message.data[:8])
    if head.startswith((b"\xff\xd8", b"\x89PNG")):
        return None
    named = str(getattr(message, "format", None) or getattr(message, "encoding", "")).lower()
    if codec := next((codec for codec, pattern in _CODECS.items() if re.search(pattern, named)), None):
        return codec
    start = _START_CODE.match(head)
    return start and ("hevc" if start[1] in _HEVC_HEADERS else "h264")


class BagVideo:
    def __init__(self, codec: str) -> None:
        self._codec = codec
        self.skipped = 0
        """Packets before the first key frame."""
        self.dropped: list[str] = []

    def frames(self, records: Iterable[Record]) -> Iterator[VideoFrame]:
        """In the order of showing. Where a stream reorders its frames, each takes the earliest times that are left."""
        decoder: Any = av.CodecContext.create(self._codec, "r")
        waiting: deque[tuple[int, int, int]] = deque()  # each packet's number and its two times
        began = False
        for frame in self._decoded(decoder, records, waiting):
            began, first = began or frame.key_frame, not began
            reach = _REORDERING if decoder.has_b_frames and not first else 0
            while waiting and waiting[0][0] < (frame.pts or 0) - reach:
                waiting.popleft()
            if first:
                self.skipped = frame.pts or 0
                self.dropped.clear()
            if began and waiting:
                yield VideoFrame(*_take_earliest(waiting), frame)

    def _decoded(
        self, decoder: Any, records: Iterable[Record], waiting: deque[tuple[int, int, int]]
    ) -> Iterator[av.VideoFrame]:
        for number, record in enumerate(records):
            try:
                message = deserialize(record)
                if data := bytes(message.data):  # an empty packet would end the stream
                    packet = av.Packet(data)
                    packet.pts = number
                    frames = decoder.decode(packet)
                    waiting.append((number, record.time_ns, sent_at(message)))
                    yield from frames
            except InputError as error:
                self.dropped.append(str(error))
            except av.FFmpegError as error:
                self.dropped.append(f"the video's bytes cannot be decoded: {error.strerror}")
        try:
            yield from decoder.decode(None)
        except av.FFmpegError:
            return


def _take_earliest(waiting: deque[tuple[int, int, int]]) -> tuple[int, int]:
    _, received, sent = waiting.popleft()
    for index, (number, time_ns, other) in enumerate(list(waiting)):
        if 0 < sent - other < 10**9:  # it is to be shown sooner; a greater step back is a new start of the clock
            waiting[index], sent = (number, time_ns, sent), other
    return received, sent
