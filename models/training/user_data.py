"""Reads a user's labelled pictures in TuSimple, CULane or mask format."""

import json
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from lanewarden.errors import InputError
from lanewarden.perception.network import shrink
from lanewarden.perception.segmenter import ridge_of
from lanewarden.perception.tracing import trace_ridges
from lanewarden.textfiles import read_text
from training.arrays import HEIGHT, WIDTH, Array
from training.dataset import Sample, pack
from training.photos import read_image
from training.targets import Labels, make_targets

PICTURE_SUFFIXES = (".jpg", ".jpeg", ".png")
MAX_MASK_LINES = 12
JPEG_QUALITY = 95

Labelled = tuple[Array, list[Array]]  # a picture, and its lines in its own pixels


def load_user_data(path: Path) -> list[Sample]:
    """A TuSimple label file, a folder with `images/` and `masks/`, or a folder with CULane's `.lines.txt` files."""
    if not path.exists():
        raise InputError(f"{path} does not exist")
    reader = _tusimple if path.is_file() else _masks if (path / "masks").is_dir() else _culane
    samples = []
    for image, lines in reader(path):
        scale = np.array([WIDTH / image.shape[1], HEIGHT / image.shape[0]])
        labels = Labels([((line + 0.5) * scale - 0.5, None) for line in lines], None)
        samples.append(pack(shrink(image, (WIDTH, HEIGHT)), make_targets(labels), JPEG_QUALITY))
    if not samples:
        raise InputError(
            f"{path} holds no labels: give a TuSimple .json, CULane .lines.txt files, or images/ and masks/"
        )
    return samples


def _tusimple(path: Path) -> Iterator[Labelled]:
    with path.open("rb") as file:
        for number, text in enumerate(file, 1):
            if not text.strip():
                continue
            try:
                row = json.loads(text)
                lines = [np.column_stack([columns, row["h_samples"]]).astype(float) for columns in row["lanes"]]
                picture = path.parent / row["raw_file"]
            except (ValueError, KeyError, TypeError) as error:
                raise InputError(f"{path}, line {number}: not a TuSimple label (raw_file, lanes, h_samples)") from error
            yield read_image(picture), [line[line[:, 0] >= 0] for line in lines]


def _culane(folder: Path) -> Iterator[Labelled]:
    for path in sorted(folder.rglob("*.lines.txt")):
        rows = [row.split() for row in read_text(path).splitlines() if row.strip()]
        try:
            lines = [np.array(row, float).reshape(-1, 2) for row in rows]
        except ValueError as error:
            raise InputError(f"{path}: each row must be pairs of numbers, x and y") from error
        yield read_image(_picture_named(path.parent, path.name.removesuffix(".lines.txt"))), lines


def _masks(folder: Path) -> Iterator[Labelled]:
    """Any value but zero marks a line."""
    for path in sorted((folder / "masks").glob("*.png")):
        image = read_image(_picture_named(folder / "images", path.stem))
        mask = read_image(path, cv2.IMREAD_COLOR | cv2.IMREAD_ANYDEPTH).max(axis=2) > 0
        size = image.shape[1], image.shape[0]
        yield image, [trace.pixels(size) for trace in trace_ridges(_crests(mask), MAX_MASK_LINES)]


def _crests(mask: Array) -> Array:
    """A ridge along the middle of each line, however wide it is drawn."""
    depth = cv2.distanceTransform(mask.astype(np.uint8), cv2.DIST_L2, 3)
    crests = depth / np.maximum(cv2.dilate(depth, np.ones((31, 31), np.uint8)), 1)
    return ridge_of(crests) ** 8  # steep flanks, so that a trace ends where its line does


def _picture_named(folder: Path, stem: str) -> Path:
    candidates = [folder / f"{stem}{suffix}" for suffix in PICTURE_SUFFIXES]
    return next((path for path in candidates if path.is_file()), candidates[0])
