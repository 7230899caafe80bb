"""Message classes and quality of service, for rclpy."""

import importlib
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from lanewarden_ros.codec import Encoder

RELIABLE = QoSProfile(depth=10)
"""What we publish. A reliable publisher suits every subscriber."""

SENSOR = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
"""How we listen to the vehicle. A best-effort subscriber hears every publisher."""

LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Also gets what was published before we came, but hears only publishers that keep it."""

NEWEST_PICTURE = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
NEWEST_PICTURE_RELIABLE = QoSProfile(depth=1)


def message_class(type_name: str) -> Any:
    """The class for a name such as `std_msgs/msg/Header`."""
    module, _, name = type_name.replace("/", ".").rpartition(".")
    return getattr(importlib.import_module(module), name)


def matched_publishers(node: Any, subscription: Any) -> int:
    """Humble cannot tell how many have matched, but only how many there are."""
    count = getattr(subscription, "get_publisher_count", None)
    return int(count() if count else node.count_publishers(subscription.topic_name))


def all_latch(node: Any, topic: str) -> bool:
    """Whether a topic has publishers, and each of them suits a `LATCHED` subscription."""
    offers = [info.qos_profile for info in node.get_publishers_info_by_topic(topic)]
    wanted = (LATCHED.durability, LATCHED.reliability)
    return bool(offers) and all((offer.durability, offer.reliability) == wanted for offer in offers)


ENCODER = Encoder(message_class)
