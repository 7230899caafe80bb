"""Finds a bag's topics by their type."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lanewarden.adapters.objects import ObjectFusion
from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden_lab.bags.storage import Topic
from lanewarden_lab.replay.foreign_topics import joystick_car, object_sensors, reporting_vehicle
from lanewarden_lab.replay.topic_finder import FLAG, REPLAYED, TopicFinder
from lanewarden_ros.adapters.feeds import ACKERMANN_DRIVE, VELOCITY_REPORT, Feed
from lanewarden_ros.standard import ODOMETRY
from lanewarden_ros.topics import topic_of, type_of

_INTERFACES = {ACKERMANN_DRIVE: "ackermann", VELOCITY_REPORT: "autoware"}


@dataclass(frozen=True)
class TopicChoice:
    camera: str | None
    camera_info: str | None
    signals: Mapping[str, str]  # the name in `Snapshot` of each topic that gives a signal
    feeds: Sequence[Feed]  # the topics that go through an adapter
    supplied: frozenset[str]  # the signals that the adapters are not needed for
    fusion: ObjectFusion | None
    notes: Mapping[str, str]

    @property
    def overrides(self) -> dict[str, Any]:
        """Keys for the config: the functions must know when the driver's torque is a stand-in."""
        kinds = [_INTERFACES[feed.type] for feed in self.feeds if feed.type in _INTERFACES]
        return {"adapter": {"type": kinds[0]}} if kinds and "controls" not in self.supplied else {}


def choose_topics(
    topics: Mapping[str, Topic], picked: Sequence[str], config: Config, with_speed: bool = True
) -> TopicChoice:
    """`picked` names topics that win over others of their type. So does a name that the user has configured."""
    finder = TopicFinder(topics, picked, config.topics)
    lanes_picked = any(topics[name].type == type_of("lanes") for name in finder.picked)
    camera = None if lanes_picked else finder.camera()
    wanted = [name for name in REPLAYED if with_speed or name != "vehicle"] + ([] if camera else ["lanes"])
    found = {name: finder.one(name, finder.of_type(type_of(name)), usual=topic_of(name)) for name in wanted}
    if not (camera or found["lanes"]):
        raise InputError(
            f"no camera topic ({FLAG} takes a sensor_msgs Image or CompressedImage); topics found: {finder.listing()}"
        )
    notes: dict[str, str] = {}
    odometry_picked = any(topics[name].type == ODOMETRY for name in finder.picked)
    feeds = [] if odometry_picked or found.get("vehicle") else reporting_vehicle(finder, config)
    if with_speed and not feeds and (odometry_picked or not found["vehicle"]):
        odometry = finder.one("odometry", finder.of_type(ODOMETRY))
        feeds = joystick_car(finder, config, odometry, notes) if odometry else []
        found["vehicle"] = None if feeds else odometry
    fusion, sensors = (None, []) if found["objects"] else object_sensors(finder, config, notes)
    signals = {topic: name for name, topic in found.items() if topic}
    supplied = frozenset([*signals.values(), *([] if with_speed else ["vehicle"])])
    info = finder.camera_info(camera) if camera else None
    return TopicChoice(camera, info, signals, [*feeds, *sensors], supplied, fusion, notes)
