"""Runs nodes' callbacks through rclpy's own executor, in the order that the stack relies on.

That executor runs a timer before the messages that are waiting, and takes only one message from each topic at a time.
So its callbacks here only note what has come, until nothing more does.
"""

from collections import deque
from collections.abc import Callable, Container, Sequence
from typing import Any
from weakref import WeakKeyDictionary

from rclpy.executors import SingleThreadedExecutor

_IDLE_LOOKS = 2  # one may have gone to a service or an event, which tell us nothing
_MOST_LOOKS = 200  # in one round, so that a flood cannot keep the timers waiting


class ExecutorSpinner:
    def __init__(self, nodes: Sequence[Any], unhurried: Container[Any] = ()) -> None:
        self._nodes, self._unhurried = nodes, unhurried
        self._executor = SingleThreadedExecutor(context=nodes[0].context)
        for node in nodes:
            self._executor.add_node(node)
        self._waiting: WeakKeyDictionary[Any, tuple[Callable[..., None], deque[tuple[Any, ...]]]] = WeakKeyDictionary()
        self._messages = 0

    def spin_once(self, timeout: float | None = None) -> None:
        for entity in self._of_all("subscriptions", "guards", "timers"):
            if entity not in self._waiting:
                self._intercept(entity)
        self._executor.spin_once(timeout)
        idle = 0
        for _ in range(_MOST_LOOKS):
            before = self._messages
            self._executor.spin_once(0)
            idle = idle + 1 if self._messages == before else 0
            if idle == _IDLE_LOOKS:
                break
        for subscription in sorted(self._of_all("subscriptions"), key=lambda each: each not in self._unhurried):
            if subscription in self._of_all("subscriptions"):  # an earlier callback may have destroyed it
                self._call_back(subscription)
        for entity in self._of_all("guards", "timers"):
            self._call_back(entity)

    def _of_all(self, *kinds: str) -> list[Any]:
        return [entity for kind in kinds for node in self._nodes for entity in getattr(node, kind)]

    def _intercept(self, entity: Any) -> None:
        subscribes = hasattr(entity, "qos_profile")
        calls: deque[tuple[Any, ...]] = deque(maxlen=entity.qos_profile.depth if subscribes else 1)

        def note_message(message: Any) -> None:
            calls.append((message,))
            self._messages += 1

        def note_call() -> None:
            calls.append(())
            self._messages += 1

        self._waiting[entity] = (entity.callback, calls)
        entity.callback = note_message if subscribes else note_call

    def _call_back(self, entity: Any) -> None:
        if entity in self._waiting:
            callback, calls = self._waiting[entity]
            while calls:
                callback(*calls.popleft())
