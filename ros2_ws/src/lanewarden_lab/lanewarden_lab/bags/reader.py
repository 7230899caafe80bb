"""Opens a bag of any kind, and turns its bytes into messages."""

import shutil
import struct
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import zstandard
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from lanewarden.errors import InputError
from lanewarden_lab.bags import mcap_file, ros1_file, sqlite_file
from lanewarden_lab.bags.foreign_types import FOREIGN_FIELDS
from lanewarden_lab.bags.storage import Record, Storage, Topic, merge_runs, natural_order
from lanewarden_lab.bags.writer import LIBRARY, current_types
from lanewarden_ros.definitions import PACKAGE

MAX_MESSAGE_BYTES = 1 << 29

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_KINDS: dict[bytes, type[Storage]] = {
    mcap_file.MAGIC: mcap_file.McapFile,
    sqlite_file.MAGIC: sqlite_file.SqliteFile,
    ros1_file.MAGIC: ros1_file.Ros1File,
}
_SUFFIXES = (".mcap", ".db3", ".bag", ".mcap.zstd", ".db3.zstd", ".mcap.zst", ".db3.zst")
_METADATA_FILE = "metadata.yaml"


class Bag:
    """The files of a bag as one. `metadata.yaml` is never consulted: the files themselves say what they hold."""

    def __init__(self, files: Sequence[Storage], unreadable: Sequence[str] = ()) -> None:
        self._files, self._unreadable = files, unreadable
        filled = [file for file in files if file.topics]
        self.topics = {topic.name: topic for file in files for topic in file.topics}
        self.start_ns = min((file.start_ns for file in filled), default=0)
        self.end_ns = max((file.end_ns for file in filled), default=0)
        self.own_metadata = files[0].metadata.get(LIBRARY, {}) if len(files) == 1 else {}

    @property
    def damage(self) -> list[str]:
        """What has been found wrong with the files so far."""
        return [*self._unreadable, *(f"{file.path.name} {file.damage}" for file in self._files if file.damage)]

    def records(self, names: Collection[str]) -> Iterator[Record]:
        return merge_runs((file.start_ns, partial(file.records, names)) for file in self._files)


def bag_files(source: Path) -> list[Path]:
    """The storage files that `source` is or holds; none if it is no bag."""
    folder = source.parent if source.name == _METADATA_FILE else source
    if not folder.is_dir():
        known = source.name.lower().endswith(_SUFFIXES) or _head(source).startswith((*_KINDS, _ZSTD_MAGIC))
        return [source] if known else []
    files = {path for path in folder.iterdir() if path.name.lower().endswith(_SUFFIXES) and path.is_file()}
    files = {path for path in files if not path.name.startswith(".") and path.with_suffix("") not in files}
    if not files and (folder / _METADATA_FILE).exists():
        raise InputError(f"{folder} has a {_METADATA_FILE}, but no .mcap or .db3 file")
    return sorted(files, key=natural_order)


@contextmanager
def open_bag(paths: Sequence[Path]) -> Iterator[Bag]:
    """A split that cannot be read counts as damage, as long as another can."""
    with TemporaryDirectory(prefix="lanewarden-bag-") as scratch:
        files, unreadable = [], []
        for path in paths:
            try:
                files.append(_open_file(path, Path(scratch)))
            except InputError as error:
                unreadable.append(str(error))
        if not files:
            raise InputError(unreadable[0])
        yield Bag(files, unreadable)


def deserialize(record: Record) -> Any:
    """The message in a record."""
    read, data = _deserializer(record.topic), record.data
    try:
        if record.topic.encoding == "cdr" and data[:4] == _ZSTD_MAGIC:
            if zstandard.frame_content_size(data) > MAX_MESSAGE_BYTES:
                raise ValueError(f"larger than {MAX_MESSAGE_BYTES >> 20} MiB")
            data = zstandard.decompress(data, MAX_MESSAGE_BYTES)
        return read(data, record.topic.type)
    except (SerdeError, zstandard.ZstdError, ValueError, TypeError, IndexError, AssertionError, struct.error) as error:
        raise InputError(f"the bytes of a message are not a {record.topic.type}") from error


def readable(bag: Bag, names: Collection[str]) -> Iterator[tuple[Record, Any]]:
    """Each record on these topics that can be read, with its message."""
    for record in bag.records(names) if names else ():
        try:
            yield record, deserialize(record)
        except InputError:
            continue


@cache
def _deserializer(topic: Topic) -> Callable[[bytes, str], object]:
    """ROS 1's messages and our own change between releases, so they are read by the definition in the bag."""
    if topic.encoding not in ("cdr", "ros1"):
        raise InputError(f"{topic.name} is serialised as {topic.encoding!r}; only cdr and ros1 can be read")
    store = current_types()
    standard = topic.encoding == "cdr" and topic.type in store.types and not topic.type.startswith(PACKAGE)
    try:
        if topic.definition and not standard:
            store = get_typestore(Stores.EMPTY)
            store.register(get_types_from_msg(topic.definition, topic.type))
        elif topic.type in FOREIGN_FIELDS:
            store = _foreign_types()
        store.get_msgdef(topic.type)
    except (TypesysError, KeyError, SyntaxError, RecursionError) as error:
        raise InputError(f"the bag holds no usable definition of {topic.type}") from error
    return store.deserialize_cdr if topic.encoding == "cdr" else store.deserialize_ros1


@cache
def _foreign_types() -> Typestore:
    store = get_typestore(Stores.ROS2_JAZZY)
    for name, fields in FOREIGN_FIELDS.items():
        store.register(get_types_from_msg(fields.replace("; ", "\n"), name))
    return store


def _open_file(path: Path, scratch: Path) -> Storage:
    if _head(path).startswith(_ZSTD_MAGIC):
        packed, path = path, scratch / path.stem
        with packed.open("rb") as source, path.open("wb") as target:
            try:
                shutil.copyfileobj(zstandard.ZstdDecompressor().stream_reader(source, read_across_frames=True), target)
            except zstandard.ZstdError as error:
                raise InputError(f"{packed.name} cannot be unpacked: {error}") from error
    head = _head(path)
    for magic, kind in _KINDS.items():
        if head.startswith(magic):
            return kind(path)
    raise InputError(f"{path.name} is {'not an MCAP, sqlite3 or ROS 1 bag' if head else 'empty'}")


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(max(map(len, _KINDS)))
