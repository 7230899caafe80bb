"""Finds what a bag holds of the interfaces that the adapters know: Autoware, CAN, Ackermann, and object sensors."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from lanewarden.adapters.ackermann import AckermannCar
from lanewarden.adapters.autoware import AutowareVehicle
from lanewarden.adapters.can_vehicle import CanVehicle
from lanewarden.adapters.mounts import Mounts
from lanewarden.adapters.objects import ObjectFusion
from lanewarden.config import Config
from lanewarden.config.adapter import ObjectSource
from lanewarden_lab.replay.topic_finder import FLAG, TopicFinder
from lanewarden_ros.adapters import feeds
from lanewarden_ros.adapters.feeds import Feed
from lanewarden_ros.adapters.object_feeds import OBJECT_TYPES, object_feeds

AUTOWARE_TRACKS = "/perception/object_recognition/tracking/objects"


def reporting_vehicle(finder: TopicFinder, config: Config) -> list[Feed]:
    """The feeds of a vehicle that tells its own speed. A CAN bus needs the config, for its DBC."""
    if config.adapter.type == "can" and finder.of_type(feeds.CAN_FRAME):
        return list(_found(finder, feeds.can_feeds(CanVehicle(config))))
    if finder.of_type(feeds.VELOCITY_REPORT):
        return list(_found(finder, feeds.autoware_feeds(AutowareVehicle(config), config)))
    return []


def joystick_car(finder: TopicFinder, config: Config, odometry: str, notes: dict[str, str]) -> list[Feed]:
    """The feeds of an Ackermann car, if it is clear which topic is the driver."""
    keys = config.adapter.ackermann
    drives = [name for name in finder.of_type(feeds.ACKERMANN_DRIVE) if name != keys.command_topic]
    driver = finder.likeliest(drives, keys.driver_topic)
    if driver is None:
        if drives:
            notes["driver"] = f"The driver's input may be any of {', '.join(drives)}; pick one with {FLAG} NAME."
        return []
    buttons = finder.likeliest(finder.of_type(feeds.JOY), keys.joy_topic)
    topics = {"odometry": odometry, "joystick": driver, "buttons": buttons}
    return [
        replace(feed, topic=topic)
        for feed in feeds.ackermann_feeds(AckermannCar(config), config)
        if (topic := topics[feed.role])
    ]


def object_sensors(
    finder: TopicFinder, config: Config, mounts: Mounts, notes: dict[str, str]
) -> tuple[ObjectFusion | None, list[Feed]]:
    sources = config.adapter.objects or tuple(_guessed_sources(finder, notes))
    if absent := [each.topic for each in sources if each.topic not in finder.of_type(OBJECT_TYPES[each.type])]:
        notes["objects"] = f"No objects: 'adapter.objects' names {', '.join(absent)}, not in the bag with that type."
    if absent or not sources:
        return None, []
    fusion = ObjectFusion(config, sources, mounts)
    pose, *sensors = object_feeds(fusion, config)
    topic = finder.likeliest(finder.of_type(pose.type), pose.topic)
    return fusion, [replace(pose, topic=topic), *sensors] if topic else sensors


def possible_sources(finder: TopicFinder) -> list[ObjectSource]:
    """The best kind first."""
    return [ObjectSource(type=kind, topic=name) for kind, each in OBJECT_TYPES.items() for name in finder.of_type(each)]


def _guessed_sources(finder: TopicFinder, notes: dict[str, str]) -> Iterator[ObjectSource]:
    """What was picked, or else the only topic of the best type. A scan holds walls too, so it must be picked."""
    found = possible_sources(finder)
    chosen = [each for each in found if each.topic in finder.picked]
    if not chosen and found:
        best = [each for each in found if each.type == found[0].type != "scan"]
        chosen = [each for each in best if len(best) == 1 or each.topic == AUTOWARE_TRACKS]
    if found and not chosen:
        topics = ", ".join(each.topic for each in found)
        notes["objects"] = (
            f"Objects could come from {topics}; pick with {FLAG} NAME, or list them in 'adapter.objects'."
        )
    yield from chosen


def _found(finder: TopicFinder, wanted: Iterable[Feed]) -> Iterator[Feed]:
    for feed in wanted:
        if topic := finder.one(feed.role, finder.of_type(feed.type), usual=feed.topic):
            yield replace(feed, topic=topic)
