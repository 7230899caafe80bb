"""Draws the training samples in shards, each from its own seed, and keeps them on disk between runs."""

import hashlib
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from training.arrays import Array
from training.dataset import Sample, load_shard, pack, save_shard
from training.photos import INDEX, Photo, vary
from training.render.dice import Dice
from training.render.scene import Scene
from training.render.textures import Textures

SHARD_SIZE = 1000
SEEDS_APART = 10_000
JPEG_QUALITIES = (55, 96)


@dataclass(frozen=True)
class RealPictures:
    """What the renderer takes its skylines, clutter and dashboards from."""

    photos: list[Photo]
    scenery: list[Array]


def draw_shard(real: RealPictures, seed: int, count: int, subjects: Sequence[Photo] = ()) -> list[Sample]:
    """Variations of the `subjects`, or without any, rendered scenes."""
    dice = Dice(seed)
    textures = Textures(dice, [(photo.image, photo.horizon) for photo in real.photos], real.scenery)
    pictures = (
        vary(dice, textures, dice.pick(subjects)) if subjects else Scene(dice, textures).render() for _ in range(count)
    )
    return [pack(image, targets, dice.count(*JPEG_QUALITIES)) for image, targets in pictures]


def samples(real: RealPictures, seed: int, count: int, cache: Path, subjects: Sequence[Photo] = ()) -> list[Sample]:
    """`count` samples. Those in `cache` are used again until the renderer changes."""
    sources = [INDEX, *sorted(Path(__file__).parent.rglob("*.py"))]
    version = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]
    cache.mkdir(parents=True, exist_ok=True)
    kind = "real" if subjects else "rendered"
    drawn: list[Sample] = []
    for index, start in enumerate(range(0, count, SHARD_SIZE)):
        shard_seed, size = seed * SEEDS_APART + index, min(SHARD_SIZE, count - start)
        path = cache / f"{version}-{kind}-{shard_seed}-{size}.npz"
        if not path.exists():
            save_shard(path, draw_shard(real, shard_seed, size, subjects))
        drawn += load_shard(path)
        print(f"{len(drawn)}/{count} {kind} pictures", file=sys.stderr)
    return drawn
