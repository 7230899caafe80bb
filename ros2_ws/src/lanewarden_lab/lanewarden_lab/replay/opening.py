"""Tells a bag from a video and a folder of pictures, and opens it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden_lab.bags.reader import bag_files, open_bag
from lanewarden_lab.replay.bag_source import BagSource
from lanewarden_lab.replay.folder_source import PICTURE_SUFFIXES, FolderSource
from lanewarden_lab.replay.source import Source
from lanewarden_lab.replay.topic_choice import choose_topics
from lanewarden_lab.replay.topic_finder import FLAG
from lanewarden_lab.replay.video_source import VideoSource

MAX_SPEED_KMH = 300
RATE_RANGE = (0.1, 1000)  # pictures a second


def check_speed(speed_kmh: float | None) -> None:
    if speed_kmh is not None and not 0 <= speed_kmh <= MAX_SPEED_KMH:
        raise InputError(f"--speed-kmh should be from 0 to {MAX_SPEED_KMH} (got {speed_kmh:g})")


def find_bag(source: Path) -> list[Path]:
    """The files of the bag; none if the source is something else."""
    if not (source.is_file() or source.is_dir()):
        raise InputError(f"{source} {'is not a file or a folder' if source.exists() else 'does not exist'}")
    return bag_files(source)


@contextmanager
def open_source(
    source: Path, config: Config, topics: Sequence[str], fps: float | None = None, with_speed: bool = True
) -> Iterator[Source]:
    if fps is not None and not RATE_RANGE[0] <= fps <= RATE_RANGE[1]:
        raise InputError(f"--fps should be from {RATE_RANGE[0]} to {RATE_RANGE[1]} (got {fps:g})")
    files = find_bag(source)
    if topics and not files:
        raise InputError(f"{FLAG} is for bags, and {source} is not one")
    if fps is not None and files:
        raise InputError(f"--fps is for a folder of pictures or a bare video stream; {source} has its own times")
    if files:
        with open_bag(files) as bag:
            try:
                choice = choose_topics(bag.topics, topics, config, with_speed)
            except InputError as error:
                raise InputError("; ".join((f"{source}: {error}", *bag.damage))) from error
            yield BagSource(bag, choice, config)
    elif source.is_dir():
        yield FolderSource(source, fps)
    elif source.suffix.lower() in PICTURE_SUFFIXES:
        raise InputError(f"{source} is a single picture; give its folder, or use 'lanewarden detect'")
    else:
        yield VideoSource(source, fps)
