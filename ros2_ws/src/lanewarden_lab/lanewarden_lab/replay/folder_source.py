"""A drive from a folder of pictures."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from lanewarden.errors import InputError
from lanewarden.signals import Picture
from lanewarden_lab.bags.storage import natural_order
from lanewarden_lab.replay.clock import START_NS
from lanewarden_lab.replay.source import Arrival, Shot, Source, require_a_picture
from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.images import decode_bytes

PICTURE_SUFFIXES = (".jpg", ".jpeg", ".png", ".bmp", ".webp", ".tif", ".tiff", ".ppm", ".pgm")
DEFAULT_RATE = 20.0  # pictures a second


class FolderSource(Source):
    def __init__(self, folder: Path, rate: float | None) -> None:
        super().__init__()
        pictures = (path for path in folder.iterdir() if path.suffix.lower() in PICTURE_SUFFIXES and path.is_file())
        self._paths = sorted((path for path in pictures if not path.name.startswith(".")), key=natural_order)
        if not self._paths:
            raise InputError(f"{folder} holds no bag file (.mcap, .db3, .bag) and no pictures (.jpg, .png, ...)")
        require_a_picture((partial(_read, path) for path in self._paths), folder)
        self._rate = rate or DEFAULT_RATE
        self.duration = len(self._paths) / self._rate
        self.details["Pictures"] = f"{len(self._paths)}, at {self._rate:g} a second"
        if rate is None:
            self.notes["rate"] = f"The pictures are taken to be {DEFAULT_RATE:g} a second; --fps gives another rate."

    def arrivals(self) -> Iterator[Arrival]:
        for index, path in enumerate(self._paths):
            time_ns = START_NS + round(index * NANOSECONDS / self._rate)
            yield Arrival(time_ns, Shot(time_ns / NANOSECONDS, partial(_read, path)), index / len(self._paths))


def _read(path: Path) -> Picture:
    try:
        return decode_bytes(np.fromfile(path, np.uint8))
    except (InputError, OSError) as error:
        raise InputError(f"{path.name}: {error}") from error
