"""Real labelled pictures, each turned into many samples by moving the camera and changing the light."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import yaml

from lanewarden.errors import InputError
from training.arrays import HEIGHT, WIDTH, Array
from training.render import optics
from training.render.dice import Dice
from training.render.textures import Textures
from training.render.view import flat, spread
from training.targets import Labels, make_targets

PHOTO_WIDTH = 640
INDEX = Path(__file__).with_name("photos.yaml")


@dataclass(frozen=True)
class Photo:
    """A picture `PHOTO_WIDTH` wide, with its lines in its own pixels."""

    image: Array
    horizon: int
    lines: list[tuple[Array, bool | None]]


def read_image(path: Path, flags: int = cv2.IMREAD_COLOR) -> Array:
    image = cv2.imread(str(path), flags) if path.is_file() else None
    if image is None:
        raise InputError(f"cannot read the picture {path}")
    return image


def load_photos(folder: Path) -> list[Photo]:
    """The pictures that `photos.yaml` lists."""
    photos = []
    for name, entry in yaml.safe_load(INDEX.read_text(encoding="utf-8")).items():
        image = read_image(folder / name)
        size = PHOTO_WIDTH, PHOTO_WIDTH * image.shape[0] // image.shape[1]
        lines: list[tuple[Array, bool | None]] = [
            (np.array(points, float), kind == "dashed")
            for kind in ("solid", "dashed")
            for points in entry.get(kind, [])
        ]
        photos.append(Photo(cv2.resize(image, size, interpolation=cv2.INTER_AREA), entry["horizon"], lines))
    return photos


def vary(dice: Dice, textures: Textures, photo: Photo) -> tuple[Array, Array]:
    """The picture from another place in the lane and through another lens, with its targets."""
    rows, columns = photo.image.shape[:2]
    horizon = HEIGHT * dice(0.25, 0.6)
    zoom = WIDTH / columns * dice(0.8, 1.5)
    tall = (HEIGHT - horizon) / (rows - photo.horizon) * dice(1, 1.35)
    shear = dice.normal(0.6) * zoom  # a step sideways shears the ground about the horizon
    warp = np.array([[zoom, shear, 0], [dice.normal(0.015), tall, 0]])
    warp[:, 2] = (WIDTH / 2 + dice.normal(18), horizon) - warp[:, :2] @ (columns / 2, photo.horizon)
    double = 2 * warp + np.array([[0, 0, 0.5], [0, 0, 0.5]])
    large = cv2.warpAffine(photo.image, double, (2 * WIDTH, 2 * HEIGHT), borderValue=cv2.mean(photo.image))
    image = cv2.resize(large, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA).astype(np.float32)
    image *= max(1.0, dice(40, 120) / float(image.mean() + 1)) ** dice(0, 1)
    if dice.chance(0.35):
        depth = 60 / np.maximum(optics.ROWS - horizon, 1) + 0 * optics.COLUMNS
        scale = dice.log(4, 30)
        shadow = np.clip((textures.noise(dice, depth * scale, optics.COLUMNS * depth * scale) - dice(0, 1)) * 4, 0, 1)
        image *= 1 - spread(cv2.blur(shadow * (horizon < optics.ROWS), (3, 2))) * flat(dice.grey(0.3, 0.75))
    hidden = None
    if dice.chance(0.35):
        image, hidden = optics.add_bonnet(dice, textures, image, horizon)
    image = optics.expose(dice, textures, optics.add_windscreen(dice, textures, image), indoor=False, night=False)
    lines = [(points @ warp[:, :2].T + warp[:, 2], dashed) for points, dashed in photo.lines]
    return image, make_targets(Labels(lines, None), None, hidden)
