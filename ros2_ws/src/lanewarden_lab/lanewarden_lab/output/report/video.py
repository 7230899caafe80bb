"""The camera with its overlay, as an MP4 of bounded size."""

import math
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import IO, Any, Protocol

import av
import cv2

from lanewarden.display.overlay import DESIGN_WIDTH, draw_blank, draw_overlay, upright_for
from lanewarden.signals import Frame, Picture, Snapshot
from lanewarden.units import clamp
from lanewarden_lab.output.report.playback import Playback

MAX_BYTES = 20_000_000
MAX_FRAMES = 6000  # a longer drive gets fewer frames a second
MAX_BIT_RATE = 1_500_000
MIN_WIDTH = 640  # a smaller picture is enlarged, so that the lamps can be read
MAX_HEIGHT = 800
PIXEL_RATE = 16e6  # drawn for each second of video; large pictures get fewer frames a second
SHORTEST_INTERVAL = (0.02, 0.06)  # s between frames, for small pictures and for large ones
BLANK_AFTER = 0.5  # s without a picture
BLANK_INTERVAL = 0.1  # s between the frames that keep the lamps moving meanwhile

_PIECE_BYTES = 3 << 16  # a multiple of 3, so that the pieces join up in base64
_TIME_BASE = Fraction(1, 1000)
_KEY_FRAME_INTERVAL = 30  # frames; it keeps seeking quick
_LEAD = 4  # frames that may wait for the encoder; it bounds the memory


class Scene(Protocol):
    def snapshot(self) -> Snapshot: ...

    def frame(self) -> Frame:
        """The newest."""


@dataclass(frozen=True)
class Video:
    video: IO[bytes]
    poster: bytes  # JPEG
    size: tuple[int, int]

    def pieces(self) -> Iterator[bytes]:
        self.video.seek(0)
        return iter(partial(self.video.read, _PIECE_BYTES), b"")


class Film:
    """Takes a drive a cycle at a time, and draws and encodes in a thread of its own. Its time is `t` of the drive."""

    def __init__(self, file: IO[bytes], duration: float) -> None:
        """The frame rate and the bit rate are chosen so that `duration` seconds keep within the bounds."""
        self._file, self.duration = file, duration
        self._interval, self._last = duration / MAX_FRAMES, -math.inf
        self._skipped: tuple[float, bool, Scene] | None = None
        self._before_the_first: list[tuple[float, Snapshot]] = []
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._pending: deque[Future[None]] = deque()
        self._size: tuple[int, int] | None = None
        self._container: Any = None

    def add(self, t: float, frame_age: float | None, scene: Scene) -> None:
        """`frame_age` is the time since the newest picture came. `scene` is called only for a cycle that is shown."""
        blank = _is_blank(frame_age)
        wait = max(self._interval, BLANK_INTERVAL) if blank else self._interval
        self._skipped = (t, blank, scene)
        if t - self._last >= wait - 1e-6 and (blank or frame_age == 0):
            self._show(t, blank, scene)

    def finish(self, playback: Playback, poster_time: float) -> Video | None:
        """None if the drive has no picture."""
        if self._skipped:
            self._show(*self._skipped)
        if self._size is None:
            return None
        while self._pending:
            self._pending.popleft().result()
        self._container.mux(self._container.streams.video[0].encode(None))
        self.close()
        for t in playback:
            if t >= poster_time - 1e-6:
                break
        poster = _draw(playback.snapshot(), None if _is_blank(playback.frame_age) else playback.frame(), self._size)
        return Video(self._file, cv2.imencode(".jpg", poster)[1].tobytes(), self._size)

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
        if self._container is not None:
            self._container.close()

    def _show(self, t: float, blank: bool, scene: Scene) -> None:
        self._last, self._skipped = t, None
        snapshot, frame = scene.snapshot(), None if blank else scene.frame()
        if self._size is None:
            if frame is None:
                self._before_the_first.append((t, snapshot))
                return
            self._open(upright_for(frame, snapshot).image)
        for earlier in self._before_the_first:
            self._queue(*earlier, None)
        self._before_the_first = []
        self._queue(t, snapshot, frame)

    def _open(self, first: Picture) -> None:
        self._size = _fitted(first)
        self._interval = max(self._interval, clamp(first.shape[0] * first.shape[1] / PIXEL_RATE, *SHORTEST_INTERVAL))
        self._container = av.open(self._file, "w", format="mp4", options={"fflags": "+bitexact"})
        _add_stream(self._container, self._size, self.duration)

    def _queue(self, t: float, snapshot: Snapshot, frame: Frame | None) -> None:
        self._pending.append(self._thread.submit(self._encode, t, snapshot, frame))
        if len(self._pending) > _LEAD:
            self._pending.popleft().result()

    def _encode(self, t: float, snapshot: Snapshot, seen: Frame | None) -> None:
        assert self._size is not None
        planes = cv2.cvtColor(_draw(snapshot, seen, self._size), cv2.COLOR_BGR2YUV_I420)
        frame = av.VideoFrame.from_ndarray(planes, format="yuv420p")  # type: ignore[arg-type]
        frame.pts, frame.time_base = round(t / _TIME_BASE), _TIME_BASE
        self._container.mux(self._container.streams.video[0].encode(frame))


def make_video(playback: Playback, duration: float, poster_time: float, file: IO[bytes]) -> Video | None:
    """For a drive that was not filmed as it went."""
    with closing(Film(file, duration)) as film:
        for t in playback:
            film.add(t, playback.frame_age, playback)
        return film.finish(playback, poster_time)


def _is_blank(frame_age: float | None) -> bool:
    return frame_age is None or frame_age > BLANK_AFTER


def _draw(snapshot: Snapshot, frame: Frame | None, size: tuple[int, int]) -> Picture:
    return draw_blank(snapshot, size) if frame is None else draw_overlay(upright_for(frame, snapshot), snapshot, size)


def _fitted(picture: Picture) -> tuple[int, int]:
    """H.264 needs even sides."""
    height, width = picture.shape[:2]
    scale = min(clamp(width, MIN_WIDTH, DESIGN_WIDTH) / width, MAX_HEIGHT / height)
    return 2 * max(8, round(width * scale / 2)), 2 * max(8, round(height * scale / 2))


def _add_stream(container: Any, size: tuple[int, int], duration: float) -> None:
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
