"""The camera with its overlay, as an MP4 of bounded size."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import IO, Any

import av
import cv2

from lanewarden.display.overlay import DESIGN_WIDTH, draw_blank, draw_overlay, upright_for
from lanewarden.signals import Frame, Picture, Snapshot
from lanewarden.units import clamp
from lanewarden_lab.harness.prefetch import prefetched
from lanewarden_lab.output.report.playback import Playback

MAX_BYTES = 20_000_000
MAX_FRAMES = 6000  # a longer drive gets fewer frames a second
MAX_BIT_RATE = 1_500_000
MIN_WIDTH = 640  # a smaller picture is enlarged, so that the lamps can be read
MAX_HEIGHT = 800
PIXEL_RATE = 16e6  # decoded for each second of video; large pictures get fewer frames a second
SHORTEST_INTERVAL = (0.02, 0.06)  # s between frames, for small pictures and for large ones
BLANK_AFTER = 0.5  # s without a picture
BLANK_INTERVAL = 0.1  # s between the frames that keep the lamps moving meanwhile

_PIECE_BYTES = 3 << 16  # a multiple of 3, so that the pieces join up in base64
_TIME_BASE = Fraction(1, 1000)
_KEY_FRAME_INTERVAL = 30  # frames; it keeps seeking quick


@dataclass(frozen=True)
class Video:
    video: IO[bytes]
    poster: bytes  # JPEG
    size: tuple[int, int]

    def pieces(self) -> Iterator[bytes]:
        self.video.seek(0)
        return iter(partial(self.video.read, _PIECE_BYTES), b"")


def make_video(playback: Playback, duration: float, poster_time: float, file: IO[bytes]) -> Video | None:
    """The video goes into `file`, and its time is `t` of the drive. None if the drive has no picture."""
    first = next((_shown(playback).image for _ in playback if playback.frame_age is not None), None)
    if first is None:
        return None
    size = _fitted(first)
    shortest = clamp(first.shape[0] * first.shape[1] / PIXEL_RATE, *SHORTEST_INTERVAL)
    poster = None
    with (
        prefetched(_scenes(playback, duration, max(shortest, duration / MAX_FRAMES))) as scenes,
        av.open(file, "w", format="mp4", options={"fflags": "+bitexact"}) as container,
    ):
        stream = _add_stream(container, size, duration)
        for t, snapshot, seen in scenes:
            picture = draw_blank(snapshot, size) if seen is None else draw_overlay(seen, snapshot, size)
            poster = picture if poster is None or t <= poster_time else poster
            frame = av.VideoFrame.from_ndarray(cv2.cvtColor(picture, cv2.COLOR_BGR2YUV_I420), format="yuv420p")  # type: ignore[arg-type]
            frame.pts, frame.time_base = round(t / _TIME_BASE), _TIME_BASE
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return None if poster is None else Video(file, cv2.imencode(".jpg", poster)[1].tobytes(), size)


def _scenes(
    playback: Playback, duration: float, interval: float
) -> Generator[tuple[float, Snapshot, Frame | None], None, None]:
    last = -math.inf
    for t in playback:
        age = playback.frame_age
        blank = age is None or age > BLANK_AFTER
        wait = max(interval, BLANK_INTERVAL) if blank else interval
        if t >= duration or (t - last >= wait - 1e-6 and (blank or age == 0)):
            last = t
            yield t, playback.snapshot(), None if blank else _shown(playback)


def _shown(playback: Playback) -> Frame:
    return upright_for(playback.frame(), playback.snapshot())


def _fitted(picture: Picture) -> tuple[int, int]:
    """H.264 needs even sides."""
    height, width = picture.shape[:2]
    scale = min(clamp(width, MIN_WIDTH, DESIGN_WIDTH) / width, MAX_HEIGHT / height)
    return 2 * max(8, round(width * scale / 2)), 2 * max(8, round(height * scale / 2))


def _add_stream(container: Any, size: tuple[int, int], duration: float) -> Any:
    """H.264 in 4:2:0 is what every browser plays. One thread makes the bytes repeat."""
    bit_rate = round(min(MAX_BIT_RATE, 8 * MAX_BYTES / max(duration, 1.0)))
    options = {
        "preset": "ultrafast",
        "tune": "zerolatency",  # no reordered frames, whose delay would shift the video against the charts
        "crf": "25",
        "maxrate": str(bit_rate),
        "bufsize": str(4 * bit_rate),
        "x264-params": "cabac=1:deblock=1:force-cfr=0:colormatrix=smpte170m",
    }
    stream = container.add_stream("h264", rate=25, options=options)
    stream.width, stream.height = size
    stream.pix_fmt = "yuv420p"
    stream.time_base = stream.codec_context.time_base = _TIME_BASE
    stream.codec_context.thread_count = 1
    stream.codec_context.gop_size = _KEY_FRAME_INTERVAL
    return stream
