"""What must be known of a bag before it is played: the sensors' mounts, and where the motion comes from."""

from typing import Any

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden_lab.bags.reader import Bag, readable
from lanewarden_lab.replay.bag_camera import BagCamera
from lanewarden_lab.replay.motion_messages import Samples
from lanewarden_lab.replay.recorded_motion import RecordedMotion
from lanewarden_lab.replay.topic_choice import TopicChoice
from lanewarden_ros.adapters.transforms import TF_MESSAGE, TF_STATIC, add_transforms
from lanewarden_ros.codec import NANOSECONDS


class BagSurvey:
    def __init__(self, bag: Bag, choice: TopicChoice, config: Config) -> None:
        self._bag, self._choice = bag, choice
        self.notes = dict(choice.notes)
        self.info_topic = choice.camera_info if config.camera.calibration is None else None
        self.camera = BagCamera(bag, choice.camera, self.info_topic) if choice.camera else None
        self.motion = self._read_motion_and_transforms(config)
        self.mount = self._mount_of(self.camera) if self.camera and config.camera.position is None else {}
        """The keys of the config's `camera` section, as TF has them."""
        self.fusion, self.feeds = choice.fusion, list(choice.feeds)
        self._check_object_frames()
        if self.camera and self.camera.start_ns:
            late = (self.camera.start_ns - bag.start_ns) / NANOSECONDS
            self.notes["key frame"] = f"The video begins between key frames, so the first {late:.1f} s are left out."
        if self.motion and self.motion.speed.note:
            self.notes["speed"] = self.motion.speed.note

    @property
    def details(self) -> dict[str, str]:
        roles = [(self._choice.camera, "camera"), (self.info_topic, "camera info"), *self._choice.signals.items()]
        roles += [(self.motion.topic, "vehicle")] if self.motion else []
        roles += [(feed.topic, feed.role) for feed in self.feeds if feed.role != "pose"]
        details: dict[str, str] = {}
        for name, role in roles:
            if name:
                key = f"{role[0].upper()}{role[1:]} topic"
                details[key] = f"{details[key]}, {name}" if key in details else name
        if mount := self.mount:
            place = ", ".join(f"{length:.2f}" for length in mount["position"])
            angles = ", ".join(f"{name} {mount[f'{name}_deg']:.1f}°" for name in ("pitch", "yaw", "roll"))
            details["Camera mount"] = f"from {TF_STATIC}: at {place} m, {angles}"
        return details | (self.motion.sources if self.motion else {})

    def _read_motion_and_transforms(self, config: Config) -> RecordedMotion | None:
        """In one pass, since any pass unpacks the whole bag."""
        topics, choice = self._bag.topics, self._choice
        samples = {name: Samples(name, topics[name].type) for name in (*choice.speeds, choice.imu) if name}
        static = [name for name, topic in topics.items() if topic.type == TF_MESSAGE and name.endswith(TF_STATIC[1:])]
        for record, message in readable(self._bag, [*samples, *static]):
            if record.topic.name in samples:
                samples[record.topic.name].add(record.time_ns, message)
            else:
                add_transforms(choice.mounts, message)
        speeds = [samples[name] for name in choice.speeds if samples[name]]
        for name in (name for name in samples if not samples[name]):
            self.notes[name] = f"No message on {name} can be read."
        imu = samples.get(choice.imu or "")
        return (
            RecordedMotion(speeds, imu, choice.imu in choice.picked, choice.mounts, config.road.scale)
            if speeds
            else None
        )

    def _mount_of(self, camera: BagCamera) -> dict[str, Any]:
        try:
            return camera.mount_keys(self._choice.mounts) if self._choice.mounts else {}
        except InputError as error:
            self.notes["mount"] = f"The camera has no mount: {error}. Give camera.position."
            return {}

    def _check_object_frames(self) -> None:
        """A sensor that cannot be placed is an error if the user has asked for it, and is left out if not."""
        fusion = self.fusion
        for source in fusion.sources if fusion else ():
            frame = next((message.header.frame_id for _, message in readable(self._bag, [source.topic])), None)
            try:
                if fusion and frame is not None and fusion.needs_mount(source, frame):
                    fusion.mount_of(source, frame)
            except InputError as error:
                if self._choice.objects_asked_for:
                    raise InputError(f"{source.topic}: {error}") from error
                self.notes["objects"] = f"No objects from {source.topic}: {error}."
                self.fusion, self.feeds = None, [feed for feed in self.feeds if feed.role not in ("objects", "pose")]
