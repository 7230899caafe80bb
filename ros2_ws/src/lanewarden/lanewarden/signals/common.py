"""Types that several signals share."""

from enum import IntEnum
from functools import cached_property


class Choice(IntEnum):
    """One of a few named values: a number in a message, its lower-case name in a file."""

    def __str__(self) -> str:
        return self.name.lower()

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


class Side(Choice):
    NONE = 0
    LEFT = 1
    RIGHT = 2

    @cached_property
    def sign(self) -> int:
        """The direction of this side along y: +1 left, -1 right."""
        return (0, 1, -1)[self]

    @cached_property
    def opposite(self) -> "Side":
        return (Side.NONE, Side.RIGHT, Side.LEFT)[self]


BOTH_SIDES = (Side.LEFT, Side.RIGHT)
