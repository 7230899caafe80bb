"""The yardstick: a plain rclpy subscriber that does nothing with a picture but note when it came.

Given a topic as its argument, it runs until its standard input ends, then prints the stamps and arrivals.
"""

import json
import sys
import threading
import time
from typing import Any

import rclpy
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from sensor_msgs.msg import Image

from lanewarden_ros.codec import stamp_of


def main(topic: str) -> None:
    arrivals = []

    def note(message: Any) -> None:
        arrivals.append((stamp_of(message), time.time()))

    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("bare_hop")
    node.create_subscription(Image, topic, note, qos_profile_sensor_data)
    ended = Future()
    end = node.create_guard_condition(lambda: ended.set_result(None))
    threading.Thread(target=lambda: (sys.stdin.read(), end.trigger()), daemon=True).start()
    rclpy.spin_until_future_complete(node, ended)
    print(json.dumps(arrivals))
    rclpy.shutdown()


if __name__ == "__main__":
    main(sys.argv[1])
