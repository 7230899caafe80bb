"""Finds a bag's topics by their type."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lanewarden.adapters.mounts import Mounts
from lanewarden.adapters.objects import ObjectFusion
from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden_lab.bags.storage import Topic
from lanewarden_lab.replay.foreign_topics import joystick_car, object_sensors, reporting_vehicle
from lanewarden_lab.replay.motion_messages import IMU, SPEED_TYPES
from lanewarden_lab.replay.topic_finder import FLAG, REPLAYED, TopicFinder
from lanewarden_ros.adapters.feeds import ACKERMANN_DRIVE, VELOCITY_REPORT, Feed
from lanewarden_ros.standard import ODOMETRY
from lanewarden_ros.topics import topic_of, type_of

_INTERFACES = {ACKERMANN_DRIVE: "ackermann", VELOCITY_REPORT: "autoware"}
_NO_MEASUREMENT = re.compile(r"cmd|command|goal|target|initial_?pose|setpoint|teleop")  # in a topic's name


@dataclass(frozen=True)
class TopicChoice:
    camera: str | None
    camera_info: str | None
    signals: Mapping[str, str]  # the name in `Snapshot` of each topic that gives a signal
    feeds: Sequence[Feed]  # the topics that go through an adapter
    supplied: frozenset[str]  # the signals that the adapters are not needed for
    speeds: Sequence[str]  # the standard messages that might give the speed, the best first
    imu: str | None
    picked: Sequence[str]
    mounts: Mounts  # empty until the bag's transforms have been read
    fusion: ObjectFusion | None
    objects_asked_for: bool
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
            f"no camera topic ({FLAG} takes an Image, a CompressedImage or a video); topics found: {finder.listing()}"
        )
    notes: dict[str, str] = {}
    speed_picked = any(topics[name].type in kinds for name in finder.picked for kinds in SPEED_TYPES)
    feeds = [] if speed_picked or found.get("vehicle") else reporting_vehicle(finder, config)
    speeds: list[str] = []
    if with_speed and not feeds and (speed_picked or not found["vehicle"]):
        found["vehicle"], speeds = None, _speed_topics(finder, notes)
        if speeds and topics[speeds[0]].type == ODOMETRY and (feeds := joystick_car(finder, config, speeds[0], notes)):
            speeds = []
    mounts = Mounts(config)
    fusion, sensors = (None, []) if found["objects"] else object_sensors(finder, config, mounts, notes)
    signals = {topic: name for name, topic in found.items() if topic}
    return TopicChoice(
        camera=camera,
        camera_info=finder.camera_info(camera) if camera else None,
        signals=signals,
        feeds=[*feeds, *sensors],
        supplied=frozenset([*signals.values(), *(["vehicle"] if speeds or not with_speed else [])]),
        speeds=speeds,
        imu=_first_of(finder, finder.of_type(IMU), "The yaw rate", notes) if speeds else None,
        picked=finder.picked,
        mounts=mounts,
        fusion=fusion,
        objects_asked_for=bool(config.adapter.objects) or any(feed.topic in finder.picked for feed in sensors[-1:]),
        notes=notes,
    )


def _speed_topics(finder: TopicFinder, notes: dict[str, str]) -> list[str]:
    """One of each type, or just the one that was picked."""
    if picked := [name for kinds in SPEED_TYPES for name in finder.of_type(*kinds) if name in finder.picked]:
        return [name for name in [finder.one("speed", picked)] if name]
    found = [finder.one("odometry", finder.of_type(ODOMETRY))]
    for kinds in SPEED_TYPES[1:]:
        names = [name for name in finder.of_type(*kinds) if not _NO_MEASUREMENT.search(name)]
        found.append(_first_of(finder, names, "The speed", {} if any(found) else notes))
    return [name for name in found if name]


def _first_of(finder: TopicFinder, names: Sequence[str], what: str, notes: dict[str, str]) -> str | None:
    if (name := finder.likeliest(names, "")) is None and names:
        name = names[0]
        notes[what] = f"{what} could come from any of {', '.join(names)}; {FLAG} NAME picks another than the first."
    return name
