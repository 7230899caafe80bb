"""What a bag shows of a vehicle, as the entries of a config and a list of what is still to be done."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from lanewarden.adapters.objects import WORLD_FRAMES, ObjectFusion
from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden_lab.bags.reader import Bag, readable
from lanewarden_lab.replay.bag_survey import BagSurvey
from lanewarden_lab.replay.foreign_topics import AUTOWARE_TRACKS, possible_sources
from lanewarden_lab.replay.topic_choice import TopicChoice, choose_topics
from lanewarden_lab.replay.topic_finder import TopicFinder
from lanewarden_ros.adapters.feeds import CAN_FRAME
from lanewarden_ros.odometry import ODOMETRY

_MEASURE = "MEASURE"
_SIZES = {
    "wheelbase": "from axle to axle",
    "width": "over the tyres' outer edges",
    "front_overhang": "from the front axle to the bumper",
    "rear_overhang": "from the rear axle to the bumper",
}


@dataclass(frozen=True)
class Entry:
    key: str  # with dots
    value: Any
    comment: str = ""
    active: bool = True  # if not, it is written as a comment


@dataclass
class Draft:
    entries: list[Entry] = field(default_factory=list)
    to_do: list[str] = field(default_factory=list)

    def add(self, key: str, value: Any, comment: str = "", active: bool = True) -> None:
        self.entries.append(Entry(key, value, comment, active))


def is_a_model_car(bag: Bag, picked: Sequence[str], config: Config) -> bool:
    """Only such a car is driven through `AckermannDriveStamped` with a joystick."""
    return bool(choose_topics(bag.topics, picked, config).overrides.get("adapter") == {"type": "ackermann"})


def draft_config(bag: Bag, picked: Sequence[str], config: Config) -> Draft:
    choice = choose_topics(bag.topics, picked, config)
    survey, draft = BagSurvey(bag, choice, config), Draft()
    _sizes(draft, config)
    _camera(draft, survey, choice)
    _motion(draft, survey, choice, bag)
    _vehicle(draft, choice, bag)
    _objects(draft, choice, bag, config)
    draft.to_do += [note for subject, note in survey.notes.items() if subject not in ("objects", "key frame")]
    return draft


def _sizes(draft: Draft, config: Config) -> None:
    for key, where in _SIZES.items():
        draft.add(f"vehicle.{key}", getattr(config.vehicle, key), f"{_MEASURE} {where}, m")
    draft.to_do.append(f"Measure the vehicle: the lines marked {_MEASURE} hold only the profile's values.")
    if config.road.scale == 1:
        draft.add(
            "vehicle.steering_ratio", config.vehicle.steering_ratio, f"{_MEASURE}, or take it from the data sheet"
        )
    else:
        draft.add("road.lane_width", config.road.lane_width, f"{_MEASURE} between the middles of the lines, m")


def _camera(draft: Draft, survey: BagSurvey, choice: TopicChoice) -> None:
    camera = survey.camera
    if camera is None:
        return
    if camera.video:
        draft.to_do.append(f"{camera.topic} is a video, which `replay` reads. The live nodes need raw or JPEG.")
    draft.add("topics.image", camera.topic.removesuffix("/compressed"))
    if choice.camera_info:
        draft.add("topics.camera_info", choice.camera_info)
    if not (camera.intrinsics and camera.intrinsics.fx):
        draft.to_do.append("Calibrate the lens with `lanewarden calibrate --chessboards DIR`; no CameraInfo gives it.")
    for key, value in survey.mount.items():
        draft.add(f"camera.{key}", value, "from /tf_static" if key == "position" else "")
    if not survey.mount:
        draft.add(
            "camera.position", [1.8, 0.0, 1.3], f"{_MEASURE} from the ground under the rear axle's middle, m", False
        )
        draft.to_do.append("Measure where the camera sits, then find its angles with `lanewarden calibrate --drive`.")


def _motion(draft: Draft, survey: BagSurvey, choice: TopicChoice, bag: Bag) -> None:
    odometry = next((feed.topic for feed in choice.feeds if feed.role == "odometry"), None)
    motion = survey.motion
    if motion and bag.topics[motion.topic].type == ODOMETRY:
        odometry = motion.topic
    elif motion:
        draft.to_do.append(f"`replay` takes the speed from {motion.topic}. The live nodes need Odometry for that.")
    elif not (odometry or "vehicle" in choice.signals.values() or choice.overrides):
        draft.to_do.append("Nothing here gives a speed. Publish Odometry, or give `replay` --speed-kmh.")
    if odometry:
        draft.add("topics.odometry", odometry)


def _vehicle(draft: Draft, choice: TopicChoice, bag: Bag) -> None:
    kind = choice.overrides.get("adapter", {}).get("type")
    topics = {feed.role: feed.topic for feed in choice.feeds}
    if kind == "ackermann":
        draft.add("adapter.type", kind, "see docs/guides/f1tenth.md")
        draft.add("adapter.ackermann.driver_topic", topics["joystick"])
        if "buttons" in topics:
            draft.add("adapter.ackermann.joy_topic", topics["buttons"])
    elif kind == "autoware":
        draft.add("adapter.type", kind, "see docs/guides/autoware.md")
        draft.add("adapter.autoware.steer_only", True, "false for a vehicle with only MANUAL and AUTONOMOUS, as PACMod")
    elif any(topic.type == CAN_FRAME for topic in bag.topics.values()):
        draft.add("adapter.type", "can", "once it has a DBC and a signal map", active=False)
        draft.to_do.append("There is a CAN bus. Map its signals as docs/guides/can.md shows.")
    elif "controls" not in choice.signals.values():
        draft.to_do.append("No driver's controls were found, so the stack will only warn. See docs/guides/vehicle.md.")


def _objects(draft: Draft, choice: TopicChoice, bag: Bag, config: Config) -> None:
    """Autoware's tracker has joined the other sensors already. A scan holds walls too, so it is only offered."""
    found = possible_sources(TopicFinder(bag.topics, (), config.topics))
    found = [each for each in found if each.topic == AUTOWARE_TRACKS] or found
    fusion = ObjectFusion(config, found, choice.mounts)
    placed: list[dict[str, Any]] = []
    offered: list[dict[str, Any]] = []
    for source in found if "objects" not in choice.signals.values() else ():
        frame = next((message.header.frame_id for _, message in readable(bag, [source.topic])), "")
        keys: dict[str, Any] = {"type": source.type, "topic": source.topic}
        try:
            if fusion.needs_mount(source, frame):
                fusion.mount_of(source, frame)
        except InputError:
            offered.append(keys | {"position": [0.0, 0.0], "yaw_deg": 0})
            draft.to_do.append(f"Measure where the sensor of {source.topic} sits: no /tf_static places '{frame}'.")
        else:
            (offered if source.type == "scan" else placed).append(keys)
        poses = [feed.topic for feed in choice.feeds if feed.role == "pose"]
        if frame.lstrip("/") in WORLD_FRAMES and poses not in ([], [config.adapter.pose_topic]):
            draft.add("adapter.pose_topic", poses[0])
    if placed:
        draft.add("adapter.objects", placed, "their mounts come from /tf_static")
    if offered:
        draft.add("adapter.objects", offered, "these could be added" if placed else "", active=False)
