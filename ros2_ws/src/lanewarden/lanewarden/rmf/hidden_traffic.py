"""Remembers a vehicle that was coming up behind when a follower hid it for longer than its track is kept."""

from lanewarden.world.situation import Situation

_LEAST_CLOSING = 2.0  # m/s
_LONGEST_WAIT = 8.0  # s
_PASSING_TIME = 0.5  # s


class HiddenTraffic:
    def __init__(self) -> None:
        self._due: dict[int, float] = {}  # by track: when it will have passed

    def objection(self, situation: Situation, blocker: int | None) -> str | None:
        """`blocker` is the track that bars the change now, if one does."""
        now, tracked = situation.now, {other.id: other for other in situation.neighbours}
        for number in tracked.keys() & {*self._due, blocker}:
            other = tracked[number]
            closing = other.speed - situation.speed
            coming = other.behind > 0 and closing > _LEAST_CLOSING
            self._due[number] = now + min(other.behind / closing + _PASSING_TIME, _LONGEST_WAIT) if coming else now
        self._due = {number: due for number, due in self._due.items() if due > now}
        return "a vehicle that was coming up behind is hidden" if self._due.keys() - tracked.keys() else None
