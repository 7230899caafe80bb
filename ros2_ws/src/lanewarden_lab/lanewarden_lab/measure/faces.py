"""`lanewarden measure faces`: the cabin camera on labelled stills."""

import copy
import csv
import time
from collections import Counter, defaultdict
from pathlib import Path

import cv2
import numpy as np

from lanewarden.config import Config, load_config
from lanewarden.driver.cabin import CabinCamera
from lanewarden.driver.face_model import Landmarks
from lanewarden.driver.monitor import HEAD_DOWN_PITCH
from lanewarden.errors import InputError
from lanewarden.signals import CabinState, Eyes, Picture
from lanewarden_lab.measure.common import ConfigFile, Profile, print_row

READINGS = ("eyes open", "eyes closed", "head down", "eyes not visible", "face lost")

_DIMMING = 0.1


def reading(state: CabinState) -> str:
    if state.eyes is not Eyes.CLOSED and (state.head_pitch or 0.0) >= HEAD_DOWN_PITCH:
        return "head down"
    return {Eyes.OPEN: "eyes open", Eyes.CLOSED: "eyes closed", Eyes.NO_FACE: "face lost"}.get(state.eyes, READINGS[3])


def with_sunglasses(picture: Picture, points: Landmarks) -> Picture:
    """Paints two lenses that pass a sixth of the light."""
    lenses = np.zeros(picture.shape[:2], np.uint8)
    size = float(np.linalg.norm(points[33] - points[263]))
    for corners in ([33, 133], [263, 362]):
        column, row = points[corners, :2].mean(axis=0)
        cv2.ellipse(lenses, (round(column), round(row)), (round(0.3 * size), round(0.22 * size)), 0, 0, 360, (1,), -1)
    return np.where(lenses[..., None] > 0, picture // 6, picture).astype(np.uint8)


def evaluate(folder: Path, config: Config) -> tuple[dict[str, Counter[str]], float]:
    """Readings by label, and the seconds for a picture of a tracked face.

    Every third awake picture teaches the baseline and is not scored. Each other one is read alone.
    """
    if not (folder / "labels.csv").is_file():
        raise InputError(f"no labels.csv in {folder}")
    with (folder / "labels.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    camera = CabinCamera(config)
    pictures = {row["file"]: np.asarray(cv2.imread(str(folder / row["file"])), np.uint8) for row in rows}
    teaching = [row for row in rows if row["source_label"] == "awake"][::3]
    for second, row in enumerate(teaching):
        camera.model.forget()
        camera.update(second, pictures[row["file"]])
    taught, times = camera.reader, []
    counts: dict[str, Counter[str]] = defaultdict(Counter)

    def read(label: str, picture: Picture) -> None:
        camera.model.forget()
        camera.reader = copy.deepcopy(taught)
        counts[label][reading(camera.update(len(teaching), picture))] += 1

    for row in (row for row in rows if row not in teaching):
        picture = pictures[row["file"]]
        read(row["model_labelled_tag"] or row["source_label"], picture)
        started = time.process_time()
        points = camera.model.find(picture)
        if points is not None and row["source_label"] == "awake":
            times.append(time.process_time() - started)
            read("awake, sunglasses painted on", with_sunglasses(picture, points))
            read("awake, dimmed to a tenth", (picture * _DIMMING).astype(np.uint8))
    return dict(counts), float(np.median(times))


def main(folder: Path, model: Path, profile: Profile = "car", config_file: ConfigFile = None) -> None:
    """Print how the cabin camera reads each group of pictures."""
    cv2.setNumThreads(1)
    counts, seconds = evaluate(folder, load_config(profile, config_file, {"driver": {"face_model": model}}))
    print_row("Pictures", "Count", *READINGS, head=True)
    for label, count in counts.items():
        print_row(label, str(count.total()), *(str(count[name]) for name in READINGS))
    print(f"\n{1000 * seconds:.0f} ms a picture while the face is tracked")
