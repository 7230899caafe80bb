"""Lets a second core work on what comes next."""

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")

_LEAD = 4  # items; it bounds the memory


@contextmanager
def prefetched(items: Generator[Item, None, None]) -> Iterator[Iterator[Item]]:
    """The same items, made a few ahead in one thread. That pays where making them frees the GIL, as codecs do."""
    with ThreadPoolExecutor(max_workers=1) as thread:

        def taken() -> Iterator[Item]:
            pending = deque(thread.submit(next, items, None) for _ in range(_LEAD))
            while (item := pending.popleft().result()) is not None:
                pending.append(thread.submit(next, items, None))
                yield item

        try:
            yield taken()
        finally:
            thread.submit(items.close)  # sqlite lets only the thread that opened a file close it
