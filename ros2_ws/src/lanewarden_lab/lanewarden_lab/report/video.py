"""The camera with its overlay, as an MP4 of bounded size."""

import math
from dataclasses import dataclass
from fractions import Fraction
from io import BytesIO
from typing import Any

import av
import cv2

from lanewarden.display.overlay import DESIGN_WIDTH, draw_blank, draw_overlay
from lanewarden.signals import Picture
from lanewarden.units import clamp
from lanewarden_lab.report.playback import Playback

MAX_BYTES = 20_000_000
MAX_FRAMES = 6000  # a longer drive gets fewer frames a second
MAX_BIT_RATE = 1_500_000
MIN_WIDTH = 640  # a smaller picture is enlarged, so that the lamps can be read
MAX_HEIGHT = 800
MIN_INTERVAL = 0.02  # s
BLANK_AFTER = 0.5  # s without a picture
BLANK_INTERVAL = 0.1  # s between the frames that keep the lamps moving meanwhile

_TIME_BASE = Fraction(1, 1000)
_KEY_FRAME_INTERVAL = 30  # frames; it keeps seeking quick


@dataclass(frozen=True)
class Film:
    video: bytes
    poster: bytes  # JPEG
    size: tuple[int, int]


def make_film(playback: Playback, duration: float, poster_time: float) -> Film | None:
    """Time in the video is `t` of the drive. None if the drive has no picture."""
    size = next((_fitted(playback.frame().image) for _ in playback if playback.frame_age is not None), None)
    if size is None:
        return None
    interval = max(MIN_INTERVAL, duration / MAX_FRAMES)
    buffer, poster, last = BytesIO(), None, -math.inf
    with av.open(buffer, "w", format="mp4", options={"fflags": "+bitexact"}) as container:
        stream = _add_stream(container, size, duration)
        for t in playback:
            age = playback.frame_age
            blank = age is None or age > BLANK_AFTER
            wait = max(interval, BLANK_INTERVAL) if blank else interval
            if not (t >= duration or (t - last >= wait - 1e-6 and (blank or age == 0))):
                continue
            snapshot = playback.snapshot()
            picture = draw_blank(snapshot, size) if blank else draw_overlay(playback.frame(), snapshot, size)
            poster = picture if poster is None or t <= poster_time else poster
            frame = av.VideoFrame.from_ndarray(cv2.cvtColor(picture, cv2.COLOR_BGR2YUV_I420), format="yuv420p")  # type: ignore[arg-type]
            frame.pts, frame.time_base, last = round(t / _TIME_BASE), _TIME_BASE, t
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return None if poster is None else Film(buffer.getvalue(), cv2.imencode(".jpg", poster)[1].tobytes(), size)


def _fitted(picture: Picture) -> tuple[int, int]:
    """H.264 needs even sides."""
    height, width = picture.shape[:2]
    scale = min(clamp(width, MIN_WIDTH, DESIGN_WIDTH) / width, MAX_HEIGHT / height)
    return 2 * max(8, round(width * scale / 2)), 2 * max(8, round(height * scale / 2))


def _add_stream(container: Any, size: tuple[int, int], duration: float) -> Any:
    """H.264 in 4:2:0 is what every browser plays. One thread makes the bytes repeat."""
    bit_rate = round(min(MAX_BIT_RATE, 8 * MAX_BYTES / max(duration, 1.0)))
    options = {
        "preset": "superfast",
        "tune": "zerolatency",  # no reordered frames, whose delay would shift the video against the charts
        "crf": "25",
        "maxrate": str(bit_rate),
        "bufsize": str(4 * bit_rate),
        "x264-params": "force-cfr=0:colormatrix=smpte170m",
    }
    stream = container.add_stream("h264", rate=25, options=options)
    stream.width, stream.height = size
    stream.pix_fmt = "yuv420p"
    stream.time_base = stream.codec_context.time_base = _TIME_BASE
    stream.codec_context.thread_count = 1
    stream.codec_context.gop_size = _KEY_FRAME_INTERVAL
    return stream
