"""The yardstick: a plain rclpy subscriber that does nothing with a picture but note when it came.

`python -m lanewarden_lab.bench.hop TOPIC` runs until its standard input ends, then prints the stamps and arrivals.
"""

import json
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Image

from lanewarden_ros.codec import stamp_of


def _end_with_input() -> None:
    sys.stdin.read()
    rclpy.try_shutdown()


def main(topic: str) -> None:
    arrivals = []

    def note(message: Any) -> None:
        arrivals.append((stamp_of(message), time.time()))

    rclpy.init(args=[])
    node = rclpy.create_node("bare_hop")
    node.create_subscription(Image, topic, note, qos_profile_sensor_data)
    threading.Thread(target=_end_with_input, daemon=True).start()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
    print(json.dumps(arrivals))


if __name__ == "__main__":
    main(sys.argv[1])
