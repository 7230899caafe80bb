"""Records a few seconds of a live graph, so that it can be read like any bag."""

from collections import Counter
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from lanewarden.errors import InputError, SetupError
from lanewarden_lab.bags.writer import RawBagWriter
from lanewarden_lab.replay.topic_finder import CAMERAS, USABLE, is_a_camera_of_its_own
from lanewarden_lab.vehicle.listening import Listener
from lanewarden_ros.adapters.port import foreign_class
from lanewarden_ros.adapters.transforms import TF_MESSAGE, TF_STATIC
from lanewarden_ros.message_build import require_tf
from lanewarden_ros.standard import IMAGE
from lanewarden_ros.transport import LATCHED, RELIABLE, SENSOR, all_latch

_DISCOVERY_TIME = 3.5  # s; DDS repeats a missed announcement after 3 s
_RAW_PICTURES = 2  # of each camera


def record_graph(listener: Listener, seconds: float, path: Path) -> list[str]:
    """Returns why any topic that we could use was not listened to."""
    node, heard, unheard = listener.node, Counter[str](), []
    listener.spin(_DISCOVERY_TIME)
    graph = {name: kinds[0] for name, kinds in node.get_topic_names_and_types() if node.count_publishers(name)}
    cameras = [name for name, kind in graph.items() if kind in CAMERAS]
    if graph.get(TF_STATIC) == TF_MESSAGE:
        require_tf()
    with closing(RawBagWriter(path)) as bag:

        def take(topic: str, data: Any) -> None:
            heard[topic] += 1
            if graph[topic] != IMAGE or heard[topic] <= _RAW_PICTURES:
                bag.write(topic, graph[topic], listener.now_ns(), bytes(data))

        for topic, kind in graph.items():
            if (kind in USABLE or topic == TF_STATIC) and (
                kind not in CAMERAS or is_a_camera_of_its_own(topic, cameras)
            ):
                offers = [info.qos_profile.reliability for info in node.get_publishers_info_by_topic(topic)]
                qos = (
                    LATCHED if all_latch(node, topic) else RELIABLE if set(offers) == {RELIABLE.reliability} else SENSOR
                )
                try:
                    node.create_subscription(foreign_class(kind), topic, partial(take, topic), qos, raw=True)
                except SetupError:
                    unheard.append(f"{topic} was not read, since {kind.partition('/')[0]} is not installed here.")
        listener.spin(seconds)
    if not heard:
        raise InputError("no topic that we could use is live; name a bag, or see what `lanewarden doctor` says of DDS")
    return unheard
