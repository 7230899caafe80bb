"""Cuts the movement of a control into movements. Dead weight makes one and rests; a driver goes there and back."""

from lanewarden.timing import within

FOLLOW_ON_TIME = 3.0  # s of rest after which a movement no longer answers the one before


class ReversalDetector:
    def __init__(self) -> None:
        self.direction = 0
        """Of the movement under way: +1, -1, or 0 before the first."""
        self.began = 0.0
        self.follows_on = False
        """Whether it came soon after the movement before."""
        self.earlier_size = self.earlier_time = 0.0
        """Of the movement before."""
        self._start = self._extreme = self._mark = 0.0
        self._range: tuple[float, float] | None = None  # before the first movement
        self.grown: float | None = None
        """When it last went further."""

    @property
    def size(self) -> float:
        return abs(self._extreme - self._start)

    def add(self, now: float, value: float | None, step: float) -> bool:
        """Whether a new movement begins, which takes a move of `step` against the last."""
        if value is None:
            self.forget()
            return False
        if not self.direction:
            low, high = self._range or (value, value)
            low, high = self._range = (min(low, value), max(high, value))
            self._start = self._extreme = low if value - low >= step else high
            return high - low >= step and self._turn(now, value)
        if self.direction * (value - self._extreme) > 0:
            self._extreme = value
            if abs(value - self._mark) >= step / 2:
                self._mark, self.grown = value, now
        return abs(value - self._extreme) >= step and self._turn(now, value)

    def forget(self) -> None:
        self.direction, self._range, self.grown = 0, None, None
        self._start = self._extreme

    def _turn(self, now: float, value: float) -> bool:
        self.follows_on = within(now, self.grown, FOLLOW_ON_TIME)
        self.earlier_size, self.earlier_time = self.size, now - self.began
        self.direction = 1 if value > self._extreme else -1
        self._start, self._extreme, self._mark = self._extreme, value, value
        self.began = self.grown = now
        return True
