"""Runs nodes' callbacks, at a fraction of the cost of rclpy's executor.

That one builds a wait set, a task and two coroutines for each message, and wakes itself twice more afterwards.
This one keeps its wait set, calls plain functions, and does not wake for messages that only the next cycle reads.
It rests on parts of rclpy that are not public.
"""

import inspect
import time
from collections.abc import Container, Coroutine, Sequence
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.impl.implementation_singleton import rclpy_implementation

from lanewarden_ros.codec import NANOSECONDS

# s between looks at the events of quality of service, and at the parameters' services. Each one makes a wait dearer.
_CHORE_PERIOD = 0.2


class FastSpinner:
    """The subscriptions in `unhurried` never start a round. Each round takes what has gathered on them."""

    def __init__(self, nodes: Sequence[Any], unhurried: Container[Any] = ()) -> None:
        self._nodes, self._unhurried = nodes, unhurried
        self._sizes: tuple[int, ...] = ()
        self._wait_set: Any = None
        self._chores_due = 0.0
        self._answering: list[tuple[Any, Any, Coroutine[Any, None, Any]]] = []

    def spin_once(self, timeout: float | None = None) -> None:
        unhurried, of_all = self._unhurried, self._of_all
        subscriptions, guards, timers = of_all("subscriptions"), of_all("guards"), of_all("timers")
        clients, services, events = of_all("clients"), of_all("services"), []
        if (now := time.monotonic()) >= self._chores_due:
            events, self._chores_due = of_all("waitables"), now + _CHORE_PERIOD
        else:
            services = [each for each in services if not each.srv_type.__module__.startswith("rcl_interfaces.")]
        urgent = [each for each in subscriptions if each not in unhurried]
        wait_set = self._wait([urgent, guards, timers, clients, services], events, timeout)

        def ready(kind: str, entities: list[Any]) -> list[Any]:
            pointers = wait_set.get_ready_entities(kind) if entities else ()
            return [entity for entity in entities if entity.handle.pointer in pointers] if pointers else []

        arrived, triggered = ready("subscription", urgent), ready("guard_condition", guards)
        asked, answered = ready("service", services), ready("client", clients)
        for event in events:
            if event.is_ready(wait_set) and (data := event.take_data()):
                event.callback(data)
        for subscription in subscriptions:
            if subscription in unhurried:
                _drain(subscription)
        for subscription in arrived:
            _drain(subscription)
        for guard in triggered:
            guard.callback()
        for timer in of_all("timers"):
            if timer.handle.is_timer_ready():
                timer.handle.call_timer()
                timer.callback()
        for service in asked:
            request, header = service.handle.service_take_request(service.srv_type.Request)
            if header is None:
                continue
            response = service.callback(request, service.srv_type.Response())
            if inspect.iscoroutine(response):
                self._answering.append((service, header, response))
            else:
                service.send_response(response, header)
        for client in answered:
            header, response = client.handle.take_response(client.srv_type.Response)
            if header is not None:
                client.get_pending_request(header.request_id.sequence_number).set_result(response)
        self._answering = [each for each in self._answering if not _answered(*each)]

    def _of_all(self, kind: str) -> list[Any]:
        return [entity for node in self._nodes for entity in getattr(node, kind)]

    def _wait(self, groups: list[list[Any]], events: list[Any], timeout: float | None) -> Any:
        sizes = (*map(len, groups), len(events))
        if sizes != self._sizes:
            self._sizes, self._wait_set = sizes, rclpy_implementation.WaitSet(*sizes, self._nodes[0].context.handle)
        wait_set = self._wait_set
        wait_set.clear_entities()
        adders = (
            wait_set.add_subscription,
            wait_set.add_guard_condition,
            wait_set.add_timer,
            wait_set.add_client,
            wait_set.add_service,
        )
        for add, entities in zip(adders, groups, strict=True):
            for entity in entities:
                add(entity.handle)
        for event in events:
            event.add_to_wait_set(wait_set)
        wait_set.wait(-1 if timeout is None else max(0, round(timeout * NANOSECONDS)))
        return wait_set


def _answered(service: Any, header: Any, answer: Coroutine[Any, None, Any]) -> bool:
    """Lets a service's coroutine run until it waits for a future again."""
    try:
        answer.send(None)
    except StopIteration as end:
        service.send_response(end.value, header)
        return True
    return False


def _drain(subscription: Any) -> None:
    """No more than its queue holds, so that a flood cannot keep the timers waiting."""
    for _ in range(subscription.qos_profile.depth):
        try:
            with subscription.handle:
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        except InvalidHandle:  # an earlier callback of this round has destroyed it
            return
        if taken is None:
            return
        subscription.callback(taken[0])
