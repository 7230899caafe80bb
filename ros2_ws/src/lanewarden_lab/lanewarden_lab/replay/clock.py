"""One steady clock for a drive, from the header stamps and receive times of a recording."""

from dataclasses import dataclass

from lanewarden_ros.codec import NANOSECONDS

START_NS = 100 * NANOSECONDS
MAX_GAP_NS = 10 * NANOSECONDS  # a longer silence is shortened to this
MAX_AGE_NS = 150_000_000  # a topic that stays further behind the others is on another clock
LATE_TIME_NS = NANOSECONDS  # for this long
MAX_STEP_BACK_NS = 500_000_000  # less is a message out of order; more is a loop or a reset
MAX_LEAP_NS = NANOSECONDS  # that a stamp may gain on the receive time in one step


@dataclass
class _Track:
    offset: int  # from the topic's stamps to the drive's clock
    stamp: int
    received: int
    late_since: int | None = None


class DriveClock:
    """Time follows the header stamps, so a recording that was paused or slowed keeps its own pace.

    The receive time stands in where stamps are missing, and joins the pieces where they jump or disagree.
    """

    def __init__(self, notes: dict[str, str]) -> None:
        self.now_ns = START_NS
        self._notes = notes
        self._received: int | None = None  # when `now_ns` was last set
        self._tracks: dict[str, _Track] = {}
        self._gaps = self._cut_ns = 0

    def place(self, topic: str, received: int, stamp: int) -> float | None:
        """Move on to a message's arrival, and give its stamp on the drive's clock, s. None for a duplicate."""
        expected = self.now_ns + (0 if self._received is None else max(0, received - self._received))
        track = self._tracks.get(topic)
        if track is None:
            track = self._tracks[topic] = _Track(self._offset_for(topic, stamp, expected), stamp, received)
        elif stamp == track.stamp:
            if received == track.received:
                return None
            if stamp == 0:
                self._notes["zero"] = "Header stamps are zero; the receive time is used."
            track.offset = expected - stamp
        elif self._jumped(track, stamp, expected):
            self._note_once("jump", f"The stamps of {topic} jump at {self._elapsed}; the drive goes on from there.")
            track.offset, track.late_since = self._offset_for(topic, stamp, expected), None
        track.stamp, track.received = stamp, received
        self._advance(stamp + track.offset, received)
        return (stamp + track.offset) / NANOSECONDS

    @property
    def _elapsed(self) -> str:
        return f"{(self.now_ns - START_NS) / NANOSECONDS:.1f} s"

    def _jumped(self, track: _Track, stamp: int, expected: int) -> bool:
        placed = stamp + track.offset
        if placed >= self.now_ns - MAX_AGE_NS:
            track.late_since = None
        elif track.late_since is None:
            track.late_since = self.now_ns
        stays_late = track.late_since is not None and self.now_ns - track.late_since >= LATE_TIME_NS
        return stays_late or stamp < track.stamp - MAX_STEP_BACK_NS or placed > expected + MAX_LEAP_NS

    def _offset_for(self, topic: str, stamp: int, expected: int) -> int:
        """That of another topic on the same clock, which keeps their latencies; else one from the receive time."""
        others = [track.offset for name, track in self._tracks.items() if name != topic]
        for offset in others:
            if self.now_ns - MAX_AGE_NS <= stamp + offset <= expected + MAX_AGE_NS:
                return offset
        if others and stamp and topic not in self._tracks:
            self._note_once("clocks", f"{topic} is stamped on another clock; it is aligned by its receive time.")
        return expected - stamp

    def _advance(self, placed: int, received: int) -> None:
        excess = placed - self.now_ns - MAX_GAP_NS
        if excess > 0:
            self._gaps, self._cut_ns = self._gaps + 1, self._cut_ns + excess
            self._notes["gaps"] = (
                f"Silences longer than {MAX_GAP_NS // NANOSECONDS} s are shortened to that: {self._gaps}, "
                f"by {self._cut_ns / NANOSECONDS:.1f} s in all, the last at {self._elapsed}."
            )
            for track in self._tracks.values():
                track.offset -= excess
            placed -= excess
        if placed >= self.now_ns:
            self.now_ns, self._received = placed, received

    def _note_once(self, subject: str, text: str) -> None:
        self._notes.setdefault(subject, text)
