"""What every kind of bag file offers."""

import heapq
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True)
class Topic:
    name: str
    type: str
    encoding: str  # of its messages: cdr, ros1, or one that we cannot read
    definition: str = ""  # in .msg form, where the bag holds it


class Record(NamedTuple):
    time_ns: int  # when the recorder received it
    topic: Topic
    data: bytes


class Storage:
    """One file of a bag. `topics` lists only those with a message. `damage` may be found as late as in `records`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topics: list[Topic] = []
        self.metadata: dict[str, dict[str, str]] = {}
        self.start_ns = 0
        self.end_ns = 0
        self.damage: str | None = None

    def records(self, names: Collection[str]) -> Iterator[Record]:
        """The messages on these topics, in the order of their time."""
        raise NotImplementedError


Run = tuple[int, Callable[[], Iterable[Record]]]
"""The time of a run's first record, and what reads the run."""


def merge_runs(runs: Iterable[Run]) -> Iterator[Record]:
    """Merge sorted runs by time. A run is opened only when it is due, so only overlapping runs are in memory."""
    waiting = sorted(enumerate(runs), key=lambda entry: (entry[1][0], entry[0]), reverse=True)
    heap: list[tuple[int, int, Record, Iterator[Record]]] = []
    while heap or waiting:
        if waiting and (not heap or waiting[-1][1][0] <= heap[0][0]):
            order, (_, read) = waiting.pop()
            rest = iter(read())
        else:
            _, order, due, rest = heapq.heappop(heap)
            yield due
        if record := next(rest, None):
            heapq.heappush(heap, (record.time_ns, order, record, rest))


def full_type_name(name: str) -> str:
    """`package/msg/Name`, which ROS 1 and early ROS 2 write without the middle."""
    return name.replace("/", "/msg/") if name.count("/") == 1 else name


def natural_order(path: Path) -> tuple[list[tuple[int, str]], str]:
    """A sort key that puts `part_2` before `part_10`."""
    parts = re.findall(r"([0-9]+)|([^0-9]+)", path.name.lower())
    return [(int(digits) if digits else -1, text) for digits, text in parts], path.name
