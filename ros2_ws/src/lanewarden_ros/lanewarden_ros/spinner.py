"""Chooses what runs a node's callbacks."""

import os
from collections.abc import Container, Sequence
from typing import Any, Protocol

from lanewarden_ros.distribution import rclpy_version

EXECUTOR_VARIABLE = "LANEWARDEN_EXECUTOR"
TESTED_VERSIONS = ("7.1.5", "9.1.2")
"""Of rclpy, on which the fast spinner has passed the system tests. They are those of the wheels."""


class Spinner(Protocol):
    def spin_once(self, timeout: float | None = None) -> None:
        """One round: the unhurried subscriptions, then the others, then guard conditions, then timers."""


def spinner_for(node: Any, unhurried: Container[Any] = (), others: Sequence[Any] = ()) -> Spinner:
    """The `others` are nodes of the same context, which it runs as well."""
    if rclpy_version() in TESTED_VERSIONS and os.environ.get(EXECUTOR_VARIABLE) != "rclpy":
        from lanewarden_ros.fast_spinner import FastSpinner

        return FastSpinner([node, *others], unhurried)
    from lanewarden_ros.executor_spinner import ExecutorSpinner

    return ExecutorSpinner([node, *others], unhurried)
