"""Training samples: kept compressed in memory and on disk, varied again each time they are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from training.arrays import HEIGHT, MAP_SIZE, WIDTH, Array, to_bytes
from training.render.dice import Dice

Sample = tuple[Array, Array]  # a JPEG picture and its PNG targets
LEVELS = np.linspace(0, 1, 256)[:, None]
Sources = Sequence[tuple[Sequence[Sample], int]]  # each with how many of its samples go into a batch


@dataclass(frozen=True)
class Schedule:
    steps: int
    rate: float
    seed: int
    bfloat16: bool = False


def pack(image: Array, targets: Array, quality: int) -> Sample:
    return cv2.imencode(".jpg", image, (cv2.IMWRITE_JPEG_QUALITY, quality))[1], cv2.imencode(".png", targets)[1]


def save_shard(path: Path, samples: Sequence[Sample]) -> None:
    parts = [part.ravel() for sample in samples for part in sample]
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        np.savez(file, data=np.concatenate(parts), ends=np.cumsum([len(part) for part in parts]))
    partial.rename(path)


def load_shard(path: Path) -> list[Sample]:
    with np.load(path) as shard:
        parts = np.split(shard["data"], shard["ends"][:-1])
    return list(zip(parts[::2], parts[1::2], strict=True))


def draw(dice: Dice, sample: Sample) -> tuple[Array, Array]:
    """The sample, mirrored, cropped and recoloured at random."""
    image, targets = (np.asarray(cv2.imdecode(part, cv2.IMREAD_UNCHANGED)) for part in sample)
    if dice.chance(0.5):
        image, targets = cv2.flip(image, 1), cv2.flip(targets, 1)
    if dice.chance(0.5):
        left, right, top, bottom = (dice.count(0, limit) for limit in (14, 14, 10, 6))
        image = cv2.resize(image[2 * top : HEIGHT - 2 * bottom, 2 * left : WIDTH - 2 * right], (WIDTH, HEIGHT))
        targets = cv2.resize(targets[top : MAP_SIZE[1] - bottom, left : MAP_SIZE[0] - right], MAP_SIZE)
    return recolour(dice, image), targets


def recolour(dice: Dice, image: Array) -> Array:
    saturation = 0.0 if dice.chance(0.05) else dice(0.5, 1.7)
    image = cv2.transform(image, np.eye(3) * saturation + (1 - saturation) / 3)
    curve = LEVELS ** dice.log(0.7, 1.5) * dice.log(0.55, 1.35) * dice.tint(0.07) + dice(-0.03, 0.07)
    if dice.chance(0.06):  # a white balance that is set for the sun, in shade
        curve = curve * (dice(1.1, 1.5), 1, dice(0.65, 0.9))
    if dice.chance(0.04) and image.mean() > 60:  # underexposed
        curve = curve * dice(0.15, 0.5)
    if dice.chance(0.3):  # the punchy tone curve of a dashboard camera
        curve = curve - dice(0, 0.1) * np.sin(2 * np.pi * np.clip(curve, 0, 1))
    return cv2.LUT(image, to_bytes(curve * 255)[None])
