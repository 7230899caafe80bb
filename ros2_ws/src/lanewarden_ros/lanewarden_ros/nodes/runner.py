"""Starts one node, and ends it cleanly."""

import gc
import importlib
import os
import signal
import sys
from pathlib import Path

from lanewarden.errors import EXIT_BAD_INPUT, InputError, SetupError
from lanewarden_ros.confinement import confined
from lanewarden_ros.dds import vehicle_environment
from lanewarden_ros.message_build import require_ros
from lanewarden_ros.node_list import NODE_CLASSES
from lanewarden_ros.supervisor import feed_watchdog
from lanewarden_ros.tuning import collect_garbage_on_request, do_without_large_segment, reuse_large_blocks

_GARBAGE_PERIOD = 1.0  # s
_WATCHDOG_PERIOD = 0.5  # s


def main() -> None:
    """The entry point of every executable: its name is the node's."""
    run(Path(sys.argv[0]).name)


def run(name: str) -> None:
    try:
        if name not in NODE_CLASSES:
            raise InputError(f"unknown node '{name}' (known: {', '.join(NODE_CLASSES)})")
        os.environ.update(vehicle_environment())
        require_ros()
        _spin(name)
    except (InputError, SetupError) as error:
        print(f"{name or 'lanewarden'}: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
    except KeyboardInterrupt:
        pass


def _spin(name: str) -> None:
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from lanewarden_ros.spinner import spinner_for

    module, _, class_name = NODE_CLASSES[name].partition(".")
    node_class = getattr(importlib.import_module(f"lanewarden_ros.nodes.{module}"), class_name)
    if not node_class.sends_pictures:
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
            node = node_class(name)
        spinner = spinner_for(node, node.unhurried)
        collect_garbage_on_request()
        node.create_timer(_GARBAGE_PERIOD, gc.collect, clock=node.steady_clock)
        if not node.simulated_time:
            node.create_timer(_WATCHDOG_PERIOD, feed_watchdog, clock=node.steady_clock)
        while not received:
            spinner.spin_once()  # the diagnostics timer wakes it, even while simulated time stands still
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # under ros2 launch, Ctrl-C comes a second time
        feed_watchdog()  # DDS has been seen to spin for minutes in what follows
        node.destroy_node()
    finally:
        rclpy.try_shutdown()
