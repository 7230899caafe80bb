"""What every source of a drive gives: inputs in the order of their arrival."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from lanewarden.errors import InputError
from lanewarden.signals import Intrinsics, Picture, Signal


@dataclass(frozen=True, slots=True)
class Shot:
    """A frame that is decoded only if it is used. `load` raises InputError for one that is bad."""

    stamp: float
    load: Callable[[], Picture]
    intrinsics: Intrinsics | None = None
    message: Any = None  # that it is decoded from, if it comes from a bag


class Arrival(NamedTuple):
    time_ns: int  # on the drive's clock; it never falls
    item: Signal | Shot | None  # None only lets time pass
    progress: float  # 0 to 1


class Source:
    """`notes`, `dropped` and `truncated` are complete once `arrivals` has ended."""

    def __init__(self) -> None:
        self.details: dict[str, str] = {}
        self.notes: dict[str, str] = {}  # by subject, so that each is told once
        self.dropped: list[str] = []  # the cause of each frame that never became a Shot
        self.truncated = False
        self.duration: float | None = None  # as the source states it
        self.overrides: dict[str, Any] = {}  # config keys that the source calls for

    def arrivals(self) -> Iterator[Arrival]:
        raise NotImplementedError


def require_a_picture(loads: Iterator[Callable[[], object]], where: object) -> None:
    """Refuse a source in which no picture at all can be read, with the first cause."""
    cause = None
    for load in loads:
        try:
            load()
        except InputError as error:
            cause = cause or error
        else:
            return
    raise InputError(f"no picture in {where} can be read" + (f": {cause}" if cause else ""))
