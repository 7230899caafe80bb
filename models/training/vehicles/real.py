"""Reads the real pictures, and has the teacher complete their labels."""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
import yaml

from lanewarden.errors import InputError
from lanewarden.perception.vehicles.boxes import Detect
from training import drives
from training.arrays import Array
from training.photos import load_photos, read_image
from training.vehicles.pictures import Kind, Labelled, no_boxes
from training.vehicles.teacher import label

INDEX = Path(__file__).with_name("public.yaml")
_DRIVE_STEP, _DRIVE_HORIZON = 4, 0.5
_NIGHT = 30  # mean brightness


def road_pictures(photos: Path, teacher: Detect) -> tuple[list[Labelled], list[Labelled]]:
    """The lane model's real stills, and frames of its drive."""
    stills = [_from_a_road(photo.image, photo.horizon, teacher) for photo in load_photos(photos)]
    frames = drives.load_frames(photos)[::_DRIVE_STEP] if drives.are_in(photos) else []
    return stills, [_from_a_road(frame, _DRIVE_HORIZON * len(frame), teacher) for frame in frames]


def _from_a_road(image: Array, horizon: float, teacher: Detect) -> Labelled:
    return Labelled(image, label(image, teacher, horizon, no_boxes()), horizon, night=image.mean() < _NIGHT)


def public_pictures(root: Path, teacher: Detect) -> Iterator[Labelled]:
    for name, source in yaml.safe_load(INDEX.read_text(encoding="utf-8")).items():
        files = sorted((root / name).rglob("*"))
        labels = {path.stem: path for path in files if path.suffix == ".txt"}
        once_each = {path.stem.split(".")[0]: path for path in files if path.suffix in (".jpg", ".png")}
        if not once_each:
            raise InputError(f"{root / name} holds no pictures; models/vehicles.md says where they come from")
        size, horizon = tuple(source["size"]), source.get("horizon")
        for path in once_each.values():
            image = cv2.resize(read_image(path), size)
            published = _read_labels(labels[path.stem], source["kinds"], size) if path.stem in labels else no_boxes()
            yield Labelled(image, label(image, teacher, horizon, published), horizon)


def _read_labels(path: Path, kinds: dict[int, str], size: tuple[int, ...]) -> Array:
    boxes = []
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), 1):
        try:
            if line.strip():
                kind, x, y, width, height = map(float, line.split())
                corners = np.array([x - width / 2, y - height / 2, x + width / 2, y + height / 2]) * (size * 2)
                boxes += [(*corners, Kind[kinds[int(kind)].upper()])] if kind in kinds else []
        except ValueError as error:
            raise InputError(f"{path}, line {number}: a label is a class, a middle and a size") from error
    return np.array(boxes, np.float32).reshape(-1, 5)
