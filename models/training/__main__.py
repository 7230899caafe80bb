"""Trains the lane model. Run from `models/`; PyTorch comes with the extra `train`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import cv2
import numpy as np
import typer

from lanewarden.errors import InputError, SetupError
from training import shards
from training.arrays import HEIGHT, WIDTH
from training.dataset import Sample, draw
from training.photos import load_photos
from training.render.dice import Dice
from training.user_data import load_user_data

MODELS = Path(__file__).resolve().parents[1]
REAL_SHARE = 16  # one sample in so many comes from the real pictures
SHEET = (6, 8)  # columns and rows of the preview

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, help=__doc__)
Out = Annotated[Path, typer.Option(help="The folder for lane.onnx, its card, the checkpoint and the picture cache.")]
Seed = Annotated[int, typer.Option(min=0)]
Steps = Annotated[int, typer.Option(min=1, help="Batches of 16 pictures.")]
Threads = Annotated[int, typer.Option(min=1)]
PHOTOS_HELP = "The folder of the real pictures that photos.yaml lists."


@app.command()
def train(
    photos: Annotated[Path, typer.Option(help=PHOTOS_HELP)],
    out: Out,
    seed: Seed = 1,
    pictures: Annotated[int, typer.Option(min=REAL_SHARE, help="How many to render.")] = 48_000,
    steps: Steps = 19_000,
    threads: Threads = 1,
) -> None:
    """Train from nothing, on rendered scenes and the real pictures."""
    _prepare(out, threads)
    real = load_photos(photos)
    rendered = shards.samples(real, seed, pictures, False, out / "cache")
    varied = shards.samples(real, seed, pictures // REAL_SHARE, True, out / "cache")
    _fit(None, [(rendered, REAL_SHARE - 1), (varied, 1)], steps, 0.012, seed, out)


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
    _prepare(out, threads)
    own = [sample for path in data for sample in load_user_data(path)]
    sources = [(own, 16)]
    if photos:
        sources = [(own, 8), (shards.samples(load_photos(photos), seed, 4 * steps, False, out / "cache"), 8)]
    _fit(start, sources, steps, 0.002, seed, out)


@app.command()
def preview(photos: Annotated[Path, typer.Option(help=PHOTOS_HELP)], out: Path, seed: Seed = 1) -> None:
    """Write a sheet of rendered scenes to the picture OUT, every other one with its labels."""
    dice, tiles = Dice(seed), []
    for index, sample in enumerate(shards.draw_shard(load_photos(photos), seed, SHEET[0] * SHEET[1], False)):
        image, targets = draw(dice, sample)
        if index % 2:
            line, edge, *_ = cv2.split(cv2.resize(targets, (WIDTH, HEIGHT)))
            image[line > 160], image[edge > 160] = (0, 0, 255), (255, 0, 255)
        tiles.append(image)
    sheet = np.vstack([np.hstack(tiles[start : start + SHEET[0]]) for start in range(0, len(tiles), SHEET[0])])
    out.write_bytes(cv2.imencode(".png" if out.suffix == ".png" else ".jpg", sheet)[1].tobytes())


def _prepare(out: Path, threads: int) -> None:
    """Fail before the slow part, if at all."""
    if (out / "lane.onnx").exists():
        raise InputError(f"{out / 'lane.onnx'} exists; choose another --out")
    try:
        import torch
    except ImportError as error:
        raise SetupError("training needs PyTorch: pip install 'lanewarden[train]'") from error
    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    out.mkdir(parents=True, exist_ok=True)


def _fit(
    start: Path | None, sources: list[tuple[list[Sample], int]], steps: int, rate: float, seed: int, out: Path
) -> None:
    import torch

    from training.export import export, restore
    from training.fit import fit
    from training.network import LaneNet

    torch.manual_seed(seed)
    network = LaneNet() if start is None else restore(start)
    fit(network, sources, steps, rate, seed, out / "checkpoint.pt")
    export(network, out / "lane.onnx")
    shutil.copyfile(MODELS / "lane.yaml", out / "lane.yaml")
    print(f"Set perception.model to {out / 'lane.yaml'}")


if __name__ == "__main__":
    try:
        app(prog_name="python -m training")
    except (InputError, SetupError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
