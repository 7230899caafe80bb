"""A drive from a video file."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, cast

import av
import cv2
import numpy as np
from av.container import InputContainer

from lanewarden.errors import InputError
from lanewarden.signals import Picture
from lanewarden_lab.replay.clock import DriveClock
from lanewarden_lab.replay.source import Arrival, Shot, Source, require_a_picture
from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.images import check_size

FALLBACK_RATE = Fraction(25)  # frames a second, for a bare stream that states none
MISSING_END = 0.5  # s short of its stated length at which a video counts as cut off

_NO_TIMES = 0x80  # AVFMT_NOTIMESTAMPS
_PICTURE_STREAMS = ("_pipe", "image2", "mpjpeg")
# A title that is not UTF-8 must not stop it. PyAV 19 no longer takes this argument.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
_TEXT_CODECS = ("ansi", "bintext", "xbin", "idf")  # FFmpeg would draw a text file as a video


class VideoSource(Source):
    """Each frame keeps its own time, so a variable rate is followed. A phone's rotation is applied."""

    def __init__(self, path: Path, rate: float | None = None) -> None:
        super().__init__()
        self._path = path
        with self._open() as container:
            stream = container.streams.video[0]
            self._timed = not (container.format.flags & _NO_TIMES or container.format.name.endswith(_PICTURE_STREAMS))
            if rate is not None and self._timed:
                raise InputError(f"--fps is for a folder of pictures or a bare video stream; {path} has its own times")
            stated = stream.average_rate or stream.guessed_rate if self._timed else stream.codec_context.framerate
            self._rate = rate or stated or FALLBACK_RATE
            if rate is None and not self._timed:
                self.notes["rate"] = (
                    f"{path.name} has no times of its own, and is taken to be {float(self._rate):.4g} frames a second; "
                    "--fps gives another rate."
                )
            self._length = float(stream.duration * stream.time_base) if stream.duration and stream.time_base else None
            self._length = self._length if self._timed else None
            self._aspect = stream.sample_aspect_ratio or 1
            self._stream_rotation = getattr(stream, "side_data", {}).get("DISPLAYMATRIX", 0)  # PyAV before 14
            self._span = self._length or (container.duration or 0) / av.time_base
            self.duration = self._span or None
            require_a_picture((partial(self._upright, frame) for frame in self._frames(container)), path)
            self.details["Video"] = f"{stream.width}×{stream.height}, {float(self._rate):.4g} frames a second"
        self.dropped.clear()

    def arrivals(self) -> Iterator[Arrival]:
        clock, elapsed, shown_until = DriveClock(self.notes), 0.0, 0.0
        period, previous = 1 / float(self._rate), None
        with self._open() as container:
            stream = container.streams.video[0]
            for frame in self._frames(container):
                if shown_until:
                    timed = self._timed and frame.time is not None and previous is not None and frame.time > previous
                    elapsed += frame.time - (previous or 0.0) if timed else period
                previous = frame.time
                lasts = float((getattr(frame, "duration", 0) or 0) * (stream.time_base or 0))
                shown_until = elapsed + max(period, lasts * self._timed)
                time_ns = round(elapsed * NANOSECONDS)
                if (stamp := clock.place("the video", time_ns, time_ns)) is not None:
                    progress = elapsed / self._span if self._span else 0.0
                    yield Arrival(clock.now_ns, Shot(stamp, partial(self._upright, frame)), progress)
        if self._length and shown_until < self._length - MISSING_END:
            self._mark_truncated(f"it ends at {shown_until:.1f} s of {self._length:.1f} s")

    @contextmanager
    def _open(self) -> Iterator[InputContainer]:
        try:
            # A playlist could otherwise make FFmpeg fetch from the network.
            container = av.open(f"file:{self._path.absolute()}", options={"protocol_whitelist": "file"}, **_ANY_TAGS)
        except av.FFmpegError as error:
            raise InputError(f"{self._path} is not a bag, nor a video that can be read: {error.strerror}") from error
        with container:
            codec = container.streams.video[0].codec_context if container.streams.video else None
            if codec is None or codec.name in _TEXT_CODECS:
                raise InputError(f"{self._path} is not a bag, and holds no video that can be read")
            yield container

    def _frames(self, container: InputContainer) -> Iterator[av.VideoFrame]:
        try:
            for packet in container.demux(container.streams.video[0]):
                try:
                    yield from packet.decode()
                except av.FFmpegError as error:
                    self.dropped.append(f"the video's bytes cannot be decoded: {error.strerror}")
        except av.FFmpegError as error:
            self._mark_truncated(str(error.strerror))

    def _mark_truncated(self, cause: str) -> None:
        self.truncated = True
        self.notes["damage"] = f"Truncated: {self._path.name} is cut off ({cause}). The intact part was replayed."

    def _upright(self, frame: av.VideoFrame) -> Picture:
        """The frame as a player shows it: with square pixels, and turned."""
        width = round(frame.width * self._aspect)
        check_size(width, frame.height)
        picture: Any = frame.to_ndarray(format="bgr24")
        if width != frame.width:
            picture = cv2.resize(picture, (width, frame.height))
        degrees = getattr(frame, "rotation", self._stream_rotation)
        return cast(Picture, np.ascontiguousarray(np.rot90(picture, round(degrees / 90))))
