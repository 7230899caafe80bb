"""run.mcap: the camera, every signal and the config of a run."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lanewarden.config import Config
from lanewarden.config.section import Section, lay_over, section_in, validate
from lanewarden.errors import InputError
from lanewarden.signals import SENSOR_SIGNALS, SIGNAL_NAMES, SIGNAL_TYPES, Frame, Intrinsics, Signal, Snapshot
from lanewarden_lab.bags.writer import BagWriter, bag_encoder
from lanewarden_ros.adapters.transforms import TF_STATIC, encode_mount
from lanewarden_ros.standard import CAMERA_FRAME, COMPRESSED_IMAGE, encode_camera_info, encode_compressed
from lanewarden_ros.topics import topic_of

FORMAT_VERSION = "1"

_OUTPUTS = tuple(name for name in SIGNAL_TYPES if name not in SENSOR_SIGNALS)
_JPEG_START = b"\xff\xd8"


def jpeg_message(frame: Frame, original: Any = None) -> Any:
    """The picture as it is recorded. If the message that it came from is a JPEG, its very bytes are kept."""
    encoder = bag_encoder()
    if not hasattr(original, "format") or bytes(original.data[:2]) != _JPEG_START:
        return encode_compressed(encoder, frame)
    header = encoder.header(frame.stamp, CAMERA_FRAME)
    return encoder.message_class(COMPRESSED_IMAGE)(header=header, format=original.format, data=original.data)


class RunBag:
    """A message's time in the bag is the cycle in which the stack got it or gave it.

    `calibration` stands in for the frames' own, so that the bag replays without the file that it came from.
    """

    def __init__(self, path: Path, config: Config, calibration: Intrinsics | None) -> None:
        keys = lay_over(config.model_dump(mode="json"), {"camera": {"calibration": None}})
        self._bag = BagWriter(path, {"format_version": FORMAT_VERSION, "config": json.dumps(keys)})
        self._encoder = bag_encoder()
        self._topics = config.topics
        self._calibration = calibration
        self._unmounted, self._base = config.camera.position is None, config.vehicle.frame
        self._written: dict[str, Signal] = {}

    def add(
        self, now_ns: int, sensed: Sequence[Signal], frame: Frame | None, snapshot: Snapshot, jpeg: Any = None
    ) -> None:
        """`jpeg` is the frame as `jpeg_message` gives it, if that has been done already."""
        for signal in sensed:
            self._write(now_ns, SIGNAL_NAMES[type(signal)], signal)
        if frame is not None:
            if intrinsics := self._calibration or frame.intrinsics:
                info = encode_camera_info(self._encoder, frame.stamp, intrinsics)
                self._bag.write(self._topics.camera_info, now_ns, info)
            self._bag.write(f"{self._topics.image}/compressed", now_ns, jpeg or jpeg_message(frame))
        if self._unmounted and (lanes := snapshot.lanes) and not lanes.guessed and lanes.mount.z > 0:
            self._unmounted = False  # the detector has its mount from TF, and a replay will need that too
            self._bag.write(
                TF_STATIC, now_ns, encode_mount(self._encoder, lanes.stamp, self._base, CAMERA_FRAME, lanes.mount)
            )
        for name in _OUTPUTS:
            output, written = getattr(snapshot, name), self._written.get(name)
            if output is not None and output is not written and output != written:
                self._write(now_ns, name, output)

    def close(self) -> None:
        self._bag.close()

    def _write(self, now_ns: int, name: str, signal: Signal) -> None:
        self._written[name] = signal
        self._bag.write_signal(topic_of(name), now_ns, signal)


def recorded_config(metadata: Mapping[str, str], source: object) -> Config | None:
    """The config in a bag's metadata, without the keys that this release does not know. None if there is none."""
    if "config" not in metadata:
        return None
    try:
        keys = json.loads(metadata["config"])
    except ValueError as error:
        raise InputError(f"the config recorded in {source} is damaged; give --profile") from error
    return validate(Config, _known(Config, keys), f"the config recorded in {source}")


def _known(schema: type[Section] | None, keys: Any) -> Any:
    if schema is None or not isinstance(keys, dict):
        return keys
    fields = schema.model_fields
    return {key: _known(section_in(fields[key].annotation), value) for key, value in keys.items() if key in fields}
