"""Gathers what the vehicle model learns from, and keeps each part on disk until its code or its inputs change."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from lanewarden.config.perception import PerceptionConfig
from lanewarden.perception.vehicles.detector import VehicleDetector
from training.render.dice import Dice
from training.render.textures import Textures
from training.shards import RealPictures
from training.vehicles import real, rendered
from training.vehicles.compose import Material
from training.vehicles.cutouts import cut_out
from training.vehicles.teacher import LEAST_SCORE

T = TypeVar("T")
_APART = 5  # frames of a drive, so that one vehicle is not cut out again and again
_HERE = Path(__file__).parent


def gather(
    scenery: RealPictures, photos: Path, public: Path | None, card: Path, cache: Path, seed: int, count: int
) -> Material:
    """`count` scenes and as many vehicles are rendered."""

    def kept(name: str, code: tuple[str, ...], inputs: object, make: Callable[[Dice], T]) -> T:
        print(name, file=sys.stderr)
        key = hashlib.sha256(b"".join((_HERE / file).read_bytes() for file in code) + repr(inputs).encode())
        path = cache / f"{name.replace(' ', '-')}-{key.hexdigest()[:8]}.pickle"
        if not path.exists():
            path.with_suffix(".partial").write_bytes(pickle.dumps(make(Dice(seed))))
            path.with_suffix(".partial").rename(path)
        loaded: T = pickle.loads(path.read_bytes())
        return loaded

    cache.mkdir(parents=True, exist_ok=True)
    teacher = VehicleDetector(PerceptionConfig(vehicle_model=card), threshold=LEAST_SCORE)
    labelling, origin, draws = ("real.py", "teacher.py", "public.yaml"), (photos, public, card), (photos, seed, count)
    stills, drive = kept("road pictures", labelling, origin, lambda _: real.road_pictures(photos, teacher))
    others = kept(
        "public pictures", labelling, origin, lambda _: list(real.public_pictures(public, teacher)) if public else []
    )
    photographs = [picture for picture in others if picture.horizon is None]
    towns = [picture for picture in others if picture.horizon is not None]
    sprites = kept(
        "cut-outs",
        (*labelling, "cutouts.py", "material.py"),
        origin,
        lambda _: [
            sprite for picture in stills + photographs + (drive + towns)[::_APART] for sprite in cut_out(picture)
        ],
    )
    textures = Textures(Dice(seed), [(photo.image, photo.horizon) for photo in scenery.photos], scenery.scenery)
    scenes = kept(
        "scenes",
        ("rendered.py", "../render/scene.py"),
        draws,
        lambda dice: [rendered.empty_scene(dice, textures) for _ in range(count)],
    )
    mirrored = [picture.image for picture in stills + drive + photographs]
    outdoor, indoor = kept(
        "vehicles",
        ("rendered.py", "bodies.py", "solids.py"),
        (origin, draws),
        lambda dice: [
            [rendered.vehicle(dice, dice.pick(mirrored), inside) for _ in range(count // 8 + 1 if inside else count)]
            for inside in (False, True)
        ],
    )
    simulated = kept(
        "simulated pictures",
        ("rendered.py",),
        draws,
        lambda dice: [picture for _ in range(count // 20 + 1) for picture in rendered.simulated(dice)],
    )
    roads = [(stills, 2), (drive, 2), (towns, 4), (scenes, 5)]
    return Material(photographs, roads, simulated, sprites, outdoor, indoor)
