"""A node of the command line's own, in the vehicle's DDS domain."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any

from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.confinement import confined
from lanewarden_ros.dds import vehicle_environment
from lanewarden_ros.message_build import require_ros

_POLL = 0.01  # s


class Listener:
    def __init__(self, node: Any) -> None:
        from lanewarden_ros.spinner import spinner_for

        self.node = node
        self._spinner = spinner_for(node)

    def now_ns(self) -> int:
        return int(self.node.get_clock().now().nanoseconds)

    def now(self) -> float:
        return self.now_ns() / NANOSECONDS

    def spin(self, seconds: float, until: Callable[[], object] = bool) -> bool:
        """Run callbacks for so long on the wall clock. True if `until` came true before that."""
        deadline = time.monotonic() + seconds
        while not until():
            if time.monotonic() > deadline:
                return False
            self._spinner.spin_once(_POLL)
        return True


@contextmanager
def listening(name: str, use_sim_time: bool = False) -> Iterator[Listener]:
    os.environ.update(vehicle_environment())
    first_node = "rclpy" not in sys.modules
    require_ros()
    import rclpy
    from rclpy.parameter import Parameter
    from rclpy.signals import SignalHandlerOptions

    context, overrides = rclpy.Context(), [Parameter("use_sim_time", value=use_sim_time)]
    with ExitStack() as resources:
        resources.callback(context.try_shutdown)
        with confined() if first_node else nullcontext():
            rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
            node = rclpy.create_node(
                name, context=context, start_parameter_services=False, parameter_overrides=overrides
            )
        resources.callback(node.destroy_node)
        yield Listener(node)
