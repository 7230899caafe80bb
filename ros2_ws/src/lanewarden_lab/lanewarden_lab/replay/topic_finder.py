"""Picks one of a bag's topics for a role."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain, takewhile

from lanewarden.config.topics import TopicConfig
from lanewarden.errors import InputError
from lanewarden.signals import SENSOR_SIGNALS
from lanewarden_lab.bags.foreign_types import FOREIGN_FIELDS
from lanewarden_lab.bags.storage import Topic
from lanewarden_lab.replay.bag_video import VIDEO_TYPES
from lanewarden_lab.replay.motion_messages import IMU, SPEED_TYPES
from lanewarden_ros.adapters.feeds import JOY
from lanewarden_ros.adapters.object_feeds import OBJECT_TYPES
from lanewarden_ros.standard import CAMERA_INFO, COMPRESSED_IMAGE, IMAGE
from lanewarden_ros.topics import type_of

FLAG = "--topic"
MAX_LISTED = 30
REPLAYED = tuple(name for name in SENSOR_SIGNALS if name != "link")  # no vehicle follows a replay's commands

CAMERAS = (IMAGE, COMPRESSED_IMAGE, *VIDEO_TYPES)
_TRANSPORTS = ("", "compressed", "ffmpeg", "foxglove", "h264", "h265")  # of image_transport, the best first
_OURS = tuple(map(type_of, (*REPLAYED, "lanes")))
USABLE = (*CAMERAS, CAMERA_INFO, *chain(*SPEED_TYPES), IMU, JOY, *_OURS, *OBJECT_TYPES.values(), *FOREIGN_FIELDS)


class TopicFinder:
    def __init__(self, topics: Mapping[str, Topic], picked: Sequence[str], configured: TopicConfig) -> None:
        self._topics = topics
        self.picked = [self._checked(name) for name in picked]
        usual = TopicConfig().model_dump()
        moved = [name for key, name in configured.model_dump().items() if name != usual[key]]
        self._configured = [*moved, *(f"{name}/compressed" for name in moved)]

    def of_type(self, *types: str) -> list[str]:
        return sorted(name for name, topic in self._topics.items() if topic.type in types)

    def one(self, role: str, names: Sequence[str], usual: str = "") -> str | None:
        for preferred in (self.picked, self._configured, [usual], names):
            chosen = [name for name in names if name in preferred]
            if len(chosen) > 1:
                raise InputError(f"several {role} topics ({', '.join(chosen[:MAX_LISTED])}); pick one with {FLAG} NAME")
            if chosen:
                return chosen[0]
        return None

    def likeliest(self, names: Sequence[str], usual: str) -> str | None:
        """For an input that the replay can do without: None where `one` would ask the user."""
        try:
            return self.one("", names, usual)
        except InputError:
            return None

    def camera(self) -> str | None:
        return self.one("camera", self._cameras())

    def camera_info(self, camera: str) -> str | None:
        """The one that is named most like the camera, unless it is named more like another camera."""
        names = self.of_type(CAMERA_INFO)
        if not any(name in self.picked or name in self._configured for name in names):
            others = self._cameras()
            names = [name for name in names if all(_kinship(name, camera) >= _kinship(name, each) for each in others)]
            closest = max((_kinship(name, camera) for name in names), default=0)
            names = [name for name in names if _kinship(name, camera) == closest]
        return self.one("CameraInfo", names)

    def listing(self) -> str:
        names = sorted(self._topics)
        shown = [f"{name} ({self._topics[name].type})" for name in names[:MAX_LISTED]]
        more = f" and {len(names) - MAX_LISTED} more" if len(names) > MAX_LISTED else ""
        return ", ".join(shown) + more if names else "none with a message"

    def _cameras(self) -> list[str]:
        names = self.of_type(*CAMERAS)
        return [name for name in names if name in self.picked or is_a_camera_of_its_own(name, names)]

    def _checked(self, given: str) -> str:
        name = next((each for each in (given, f"/{given}") if each in self._topics), None)
        if name is None:
            raise InputError(f"{FLAG} {given} is not in the bag; topics found: {self.listing()}")
        if self._topics[name].type not in USABLE:
            raise InputError(f"{FLAG} {given} is a {self._topics[name].type}, which is not an input of the stack")
        return name


def is_a_camera_of_its_own(name: str, cameras: Collection[str]) -> bool:
    """A topic and its copies in other transports are one camera, of which the best counts. Depth is none."""
    base, _, transport = name.rpartition("/")
    better = _TRANSPORTS[: _TRANSPORTS.index(transport)] if transport in _TRANSPORTS else ()
    return transport != "compressedDepth" and not any(f"{base}/{each}".rstrip("/") in cameras for each in better)


def _kinship(one: str, other: str) -> int:
    """How many leading parts two topic names share."""
    return len(list(takewhile(lambda parts: parts[0] == parts[1], zip(one.split("/"), other.split("/"), strict=False))))
