"""The topic and message type of each signal."""

from lanewarden.signals import SIGNAL_TYPES
from lanewarden_ros.definitions import PACKAGE

NAMESPACE = "/lanewarden"
HEARTBEAT_TOPIC = f"{NAMESPACE}/heartbeat"
PICTURE_BEAT = (
    "lane_detector/picture"  # a heartbeat's frame_id: a node's name after each cycle, this after each picture
)
ACTUATION_TOPIC = f"{NAMESPACE}/actuation"
DIAGNOSTICS_TOPIC = "/diagnostics"
BASE_FRAME = "base_link"


def topic_of(signal: str) -> str:
    """The topic of a signal, given its name in `Snapshot`."""
    return f"{NAMESPACE}/{signal}"


def type_of(signal: str) -> str:
    """The full name of a signal's message type."""
    return f"{PACKAGE}/msg/{SIGNAL_TYPES[signal].__name__}"
