"""Starts one node, or several in one process, and ends them cleanly."""

import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from lanewarden.errors import EXIT_BAD_INPUT, InputError, SetupError
from lanewarden_ros.confinement import confined
from lanewarden_ros.dds import vehicle_environment
from lanewarden_ros.message_build import require_ros
from lanewarden_ros.node_list import NODE_CLASSES, PERCEPTION
from lanewarden_ros.supervisor import feed_watchdog
from lanewarden_ros.tuning import (
    collect_garbage_on_request,
    do_without_large_segment,
    reuse_large_blocks,
    take_priority,
)

_GARBAGE_PERIOD = 1.0  # s
_WATCHDOG_PERIOD = 0.5  # s


def main() -> None:
    """The entry point of every executable: its name is the node's."""
    run(Path(sys.argv[0]).name)


def run(names: str) -> None:
    """`names` has commas between them."""
    try:
        for name in names.split(","):
            if name not in NODE_CLASSES:
                raise InputError(f"unknown node '{name}' (known: {', '.join(NODE_CLASSES)})")
        os.environ.update(vehicle_environment())
        require_ros()
        _spin(names.split(","))
    except (InputError, SetupError) as error:
        print(f"{names or 'lanewarden'}: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
    except KeyboardInterrupt:
        pass


def _spin(names: Sequence[str]) -> None:
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from lanewarden_ros.nodes.threads import control_spinner

    places = (NODE_CLASSES[name].split(".") for name in names)
    classes = [getattr(importlib.import_module(f"lanewarden_ros.nodes.{module}"), name) for module, name in places]
    if not any(each.sends_pictures for each in classes):
        do_without_large_segment()
    reuse_large_blocks()
    received: list[int] = []

    def leave(number: int, _: object) -> None:
        """After the callback in hand. From here on the watchdog runs, on simulated time too."""
        if not received:
            feed_watchdog()
        received.append(number)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, leave)
    try:
        with confined():
            try:
                rclpy.init(args=sys.argv, signal_handler_options=SignalHandlerOptions.NO)
            except RuntimeError as error:
                raise InputError(f"bad ROS arguments: {' '.join(str(error).split())}") from error
            nodes = [node_class(name) for node_class, name in zip(classes, names, strict=True)]
        nodes.sort(key=lambda node: node.role in PERCEPTION)
        first = nodes[0]
        collect_garbage_on_request()
        first.create_timer(_GARBAGE_PERIOD, gc.collect, clock=first.steady_clock)
        if not first.simulated_time:
            first.create_timer(_WATCHDOG_PERIOD, feed_watchdog, clock=first.steady_clock)
            take_priority(control=first.role not in PERCEPTION)
        with control_spinner(nodes) as spinner:
            while not received:
                spinner.spin_once()  # the diagnostics timer wakes it, even while simulated time stands still
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # under ros2 launch, Ctrl-C comes a second time
            feed_watchdog()  # DDS has been seen to spin for minutes in what follows
    finally:
        rclpy.try_shutdown()
