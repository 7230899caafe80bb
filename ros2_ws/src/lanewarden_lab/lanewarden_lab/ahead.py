"""Lets a second core work on what comes next."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_LEAD = 4  # items; it bounds the memory


def map_ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`, with `work` a few items ahead in one thread. That pays where it frees the GIL, as codecs do."""
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(max_workers=1) as thread:
        for item in items:
            pending.append(thread.submit(work, item))
            if len(pending) > _LEAD:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
