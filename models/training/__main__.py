"""Trains the lane model and the vehicle model. Run from `models/`; PyTorch comes with the extra `train`."""

import shutil
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import cv2
import numpy as np
import typer

from lanewarden.errors import InputError, SetupError
from training import drives, shards
from training.arrays import HEIGHT, WIDTH
from training.dataset import Sample, Schedule, Sources, draw
from training.photos import load_photos
from training.render.dice import Dice
from training.user_data import load_user_data

if TYPE_CHECKING:
    from training.network import LaneNet

MODELS = Path(__file__).resolve().parents[1]
BATCH = 16
SHEET = (6, 8)  # columns and rows of the preview

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, help=__doc__)
Out = Annotated[Path, typer.Option(help="The folder for the model, its card, the checkpoint and the picture cache.")]
Seed = Annotated[int, typer.Option(min=0)]
Steps = Annotated[int, typer.Option(min=1, help="Batches of 16 pictures.")]
Threads = Annotated[int, typer.Option(min=1)]
Bfloat16 = Annotated[bool, typer.Option(help="Half as fast again, on a CPU that has this number type.")]
PHOTOS_HELP = "The folder of the real pictures that photos.yaml lists."


@app.command()
def train(
    photos: Annotated[Path, typer.Option(help=PHOTOS_HELP)],
    out: Out,
    seed: Seed = 1,
    pictures: Annotated[int, typer.Option(min=BATCH, help="How many to render.")] = 48_000,
    steps: Steps = 24_000,
    threads: Threads = 1,
    bfloat16: Bfloat16 = False,
) -> None:
    """Train the lane model, on rendered scenes, real pictures and, from half way, its own labels of a real drive."""
    _prepare(out, threads, seed)
    from training.fit import fit, line_maps
    from training.network import LaneNet

    real, network = _real_pictures(photos), LaneNet()
    frames = drives.load_frames(photos) if real.scenery else []
    labelled = [photo for photo in real.photos if photo.lines]
    rendered = shards.samples(real, seed, pictures, out / "cache")
    varied = shards.samples(real, seed, pictures // BATCH, out / "cache", labelled)
    self_labelled: list[Sample] = []

    def sources_at(step: int) -> Sources:
        if step == steps // 2:
            sure = [photo for frame in frames if (photo := drives.label(frame, partial(line_maps, network)))]
            print(f"the network has labelled {len(sure)} of {len(frames)} frames of real drives", file=sys.stderr)
            self_labelled.extend(shards.draw_shard(real, seed, pictures // BATCH, sure) if sure else [])
        share = 1 if self_labelled else 0
        return [(rendered, BATCH - 1 - share), (varied, 1), (self_labelled, share)]

    fit(network, sources_at, Schedule(steps, 0.012, seed, bfloat16), out / "checkpoint.pt")
    _write(network, out)


@app.command()
def fine_tune(
    data: Annotated[list[Path], typer.Argument(help="TuSimple label files, CULane folders or mask folders.")],
    out: Out,
    photos: Annotated[Path | None, typer.Option(help=f"{PHOTOS_HELP} Mixes in rendered scenes.")] = None,
    start: Annotated[Path, typer.Option(help="The model to start from.")] = MODELS / "lane.onnx",
    seed: Seed = 1,
    steps: Steps = 1000,
    threads: Threads = 1,
) -> None:
    """Go on training a model on your own labelled pictures."""
    _prepare(out, threads, seed)
    from training.export import restore
    from training.fit import fit

    own = [sample for path in data for sample in load_user_data(path)]
    sources = [(own, BATCH)]
    if photos:
        sources = [
            (own, BATCH // 2),
            (shards.samples(_real_pictures(photos), seed, 4 * steps, out / "cache"), BATCH // 2),
        ]
    network = restore(start)
    fit(network, lambda _: sources, Schedule(steps, 0.002, seed), out / "checkpoint.pt")
    _write(network, out)


@app.command()
def train_vehicles(
    photos: Annotated[Path, typer.Option(help=PHOTOS_HELP)],
    teacher: Annotated[Path, typer.Option(help="The card of a detector that labels the real pictures.")],
    out: Out,
    public: Annotated[Path | None, typer.Option(help="The folder of those that vehicles/public.yaml lists.")] = None,
    seed: Seed = 1,
    pictures: Annotated[int, typer.Option(min=1, help="How many scenes to render, and as many vehicles.")] = 3000,
    steps: Annotated[int, typer.Option(min=1)] = 30_000,
    threads: Threads = 1,
    bfloat16: Bfloat16 = False,
) -> None:
    """Train the vehicle model, on real pictures and on real and rendered vehicles that are pasted into roads."""
    _prepare(out, threads, seed, "vehicles.onnx")
    from training.descent import descend
    from training.export import export
    from training.vehicles.lessons import Lessons, typical_pictures
    from training.vehicles.material import gather
    from training.vehicles.network import VehicleNet
    from training.vehicles.quantising import quantise

    material = gather(_real_pictures(photos), photos, public, teacher, out / "cache", seed, pictures)
    network, schedule = VehicleNet(), Schedule(steps, 0.008, seed, bfloat16)
    descend(network, Lessons(network, material, schedule).loss_at, schedule, out / "checkpoint.pt")
    export(network, out / "unquantised.onnx", "cells", any_size=True)
    quantise(out / "unquantised.onnx", out / "vehicles.onnx", typical_pictures(material, seed))
    shutil.copyfile(MODELS / "vehicles.yaml", out / "vehicles.yaml")
    print(f"Set perception.vehicle_model to {out / 'vehicles.yaml'}")


@app.command()
def preview(photos: Annotated[Path, typer.Option(help=PHOTOS_HELP)], out: Path, seed: Seed = 1) -> None:
    """Write a sheet of rendered scenes to the picture OUT, every other one with its labels."""
    dice, tiles = Dice(seed), []
    for index, sample in enumerate(shards.draw_shard(_real_pictures(photos), seed, SHEET[0] * SHEET[1])):
        image, targets = draw(dice, sample)
        if index % 2:
            line, edge, *_ = cv2.split(cv2.resize(targets, (WIDTH, HEIGHT)))
            image[line > 160], image[edge > 160] = (0, 0, 255), (255, 0, 255)
        tiles.append(image)
    sheet = np.vstack([np.hstack(tiles[start : start + SHEET[0]]) for start in range(0, len(tiles), SHEET[0])])
    out.write_bytes(cv2.imencode(".png" if out.suffix == ".png" else ".jpg", sheet)[1].tobytes())


def _prepare(out: Path, threads: int, seed: int, model: str = "lane.onnx") -> None:
    """Fail before the slow part, if at all."""
    if (out / model).exists():
        raise InputError(f"{out / model} exists; choose another --out")
    try:
        import torch
    except ImportError as error:
        raise SetupError("training needs PyTorch: pip install 'lanewarden[train]'") from error
    torch.manual_seed(seed)
    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    out.mkdir(parents=True, exist_ok=True)


def _real_pictures(folder: Path) -> shards.RealPictures:
    """A folder without the drive gives its pictures alone."""
    scenery = drives.scenery(drives.load_frames(folder)) if drives.are_in(folder) else []
    return shards.RealPictures(load_photos(folder), scenery)


def _write(network: "LaneNet", out: Path) -> None:
    from training.export import export

    export(network, out / "lane.onnx")
    shutil.copyfile(MODELS / "lane.yaml", out / "lane.yaml")
    print(f"Set perception.model to {out / 'lane.yaml'}")


if __name__ == "__main__":
    try:
        app(prog_name="python -m training")
    except (InputError, SetupError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
