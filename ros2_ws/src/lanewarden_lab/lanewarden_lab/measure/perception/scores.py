"""Scores lines against a labelled set: a folder with `images/`, `labels.jsonl` and `set.json`.

A line follows others when most of its near part runs close to them. `found` is the share of labelled ego lines that
follow a reported line; `wrong` is the share of reported ego lines that follow no label.
"""

import json
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from lanewarden.perception.arrays import Array
from lanewarden.perception.segmenter import Segment
from lanewarden.perception.stills import find_lines
from lanewarden.perception.views import mean_of_views
from lanewarden_lab.replay.detect import read_picture

SETS = ("culane-open-road", "tusimple", "culane-jam", "culane-night", "scale-track")
CLOSE = 0.015  # of the picture's width
STRAIGHT_STEP, DIAGONAL_STEP = 0.955, 1.3693  # the score measures distance as OpenCV's 3x3 distance transform does
MOST = 0.8
NEAR = 0.7  # of the rows that a line spans
MIN_LABEL_PIXELS, MIN_LABEL_ROWS = 20, 10


@dataclass(frozen=True)
class Score:
    found: float
    wrong: float


def score_set(folder: Path, segment: Segment, every: int = 1) -> Score:
    """Score every so-manyth picture of the set."""
    bonnet = json.loads((folder / "set.json").read_text(encoding="utf-8")).get("bonnet_row")
    found, wrong = [], []
    for label in map(json.loads, (folder / "labels.jsonl").read_text(encoding="utf-8").splitlines()[::every]):
        image = read_picture(folder / label["image"])
        size = complex(label["width"], label["height"])
        truth = [_walk(np.array(points), size) for points in label["lanes"] if len(points) > 1]
        lines = find_lines(image, mean_of_views(image, segment))
        reported = {line.role: _walk(line.points.round(1), size) for line in lines}
        reach, last_row = CLOSE * size.real, bonnet or size.imag
        found += [_follows(line, list(reported.values()), reach, last_row) for line in _ego_labels(truth, size)]
        wrong += [
            not _follows(reported[role], truth, reach, last_row) for role in ("left", "right") if role in reported
        ]
    return Score(float(np.mean(found)), float(np.mean(wrong or [False])))


def _walk(points: Array, size: complex) -> Array:
    """The pixels of a polyline that lie in the picture, as column + i·row."""
    sheet = np.zeros((int(size.imag), int(size.real)), np.uint8)
    rows, columns = np.nonzero(cv2.polylines(sheet, [np.rint(points).astype(np.int32)], False, (1,)))
    return np.asarray(columns + 1j * rows)


def _near_part(line: Array) -> Array:
    return line[line.imag >= line.imag.max() - NEAR * np.ptp(line.imag)] if len(line) else line


def _follows(line: Array, others: list[Array], reach: float, last_row: float) -> bool:
    near = _near_part(line[line.imag < last_row])
    if not len(near) or not others:
        return False
    apart = near[:, None] - np.concatenate(others)
    across, down = np.abs(apart.real), np.abs(apart.imag)
    steps = STRAIGHT_STEP * np.abs(across - down) + DIAGONAL_STEP * np.minimum(across, down)
    distances = steps.min(axis=1, initial=np.inf)
    return bool(np.mean(distances <= reach) >= MOST)


def _ego_labels(truth: list[Array], size: complex) -> list[Array]:
    feet = []
    for line in truth:
        near = _near_part(line)
        if len(near) >= MIN_LABEL_PIXELS and np.ptp(near.imag) >= MIN_LABEL_ROWS:
            feet.append((float(np.polyfit(near.imag - size.imag, near.real, 1)[1]) - size.real / 2, line))
    sides = ([foot for foot in feet if foot[0] <= 0], [foot for foot in feet if foot[0] > 0])
    return [min(side, key=lambda foot: abs(foot[0]))[1] for side in sides if side]
