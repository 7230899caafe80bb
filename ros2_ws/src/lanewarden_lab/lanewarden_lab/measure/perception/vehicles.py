"""A vehicle detector and our ranging, on a labelled drive: boxes.csv, intrinsics.json, poses.json and the pictures."""

import csv
import json
import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from lanewarden.config import load_config
from lanewarden.perception.pipeline import LanePerception
from lanewarden.perception.vehicles.boxes import Box, Detect
from lanewarden.perception.vehicles.ranging import distance_of, sight
from lanewarden.signals import Frame, Intrinsics, Picture, VehicleState
from lanewarden.textfiles import read_text
from lanewarden_lab.replay.detect import read_picture

INTERVAL = 0.1  # s between the pictures
FURTHEST, WIDEST, MOST_HIDDEN = 50.0, 5.5, 0.3  # m, m aside, and the share of a box behind nearer ones
SAME = 0.4  # of their union; the labels are loose
_INSIDE = 0.7  # of a box; one that lies that far in a label is of a vehicle, though partly hidden
_SPEED_SPAN = 3  # pictures each way


@dataclass(frozen=True)
class Label:
    name: str
    box: Box
    distance: float
    counts: bool


@dataclass
class VehicleScore:
    """Each error comes with the standard deviation that was reported for it."""

    pictures: int = 0
    wanted: int = 0
    false: int = 0
    single: list[tuple[float, float]] = field(default_factory=list)  # distances, as shares; one for each that is found
    tracked: list[tuple[float, float]] = field(default_factory=list)
    speeds: list[tuple[float, float]] = field(default_factory=list)


def score_drive(folder: Path, detect: Detect) -> VehicleScore:
    labels, poses = _read_labels(folder), json.loads(read_text(folder / "poses.json"))
    lens, places = (
        json.loads(read_text(folder / "intrinsics.json")),
        [tuple(each["position"].values()) for each in poses],
    )
    speeds = [math.dist(one, other) / INTERVAL for one, other in pairwise(places)]
    config = load_config(
        overrides={"camera": {"position": [0, 0, places[0][2]], "pitch_deg": _pitch_deg(poses[0]["heading"])}}
    )
    boxes: list[Box] = []

    def noted(image: Picture, window: Box | None) -> list[Box]:
        boxes[:] = detect(image, window)
        return boxes

    perception, score = LanePerception(config, detect=noted), VehicleScore()
    for index, (name, present) in enumerate(labels.items()):
        image = read_picture(folder / name)
        boxes.clear()
        perception.observe_motion(VehicleState(index * INTERVAL, speeds[min(index, len(speeds) - 1)]))
        lanes = perception.update(Frame(index * INTERVAL, image, Intrinsics(image.shape[1], image.shape[0], **lens)))
        view = perception.view_of_the_road
        assert view is not None
        score.pictures += 1
        score.false += sum(not any(explains(label.box, box) for label in present) for box in boxes)
        for label in (label for label in present if label.counts):
            score.wanted += 1
            box = max(boxes, key=label.box.overlap, default=None)
            if box and box.overlap(label.box) >= SAME and (sighting := sight(box, *view)):
                distance, sigma = distance_of(sighting)
                score.single.append((distance / label.distance - 1, sigma / label.distance))
            for seen in (each for each in lanes.vehicles if label.box.overlap(_box_of(each.box)) >= SAME):
                score.tracked.append((seen.x / label.distance - 1, seen.x_sigma / label.distance))
                if (closing := _closing_speed(list(labels.values()), index, label.name)) is not None:
                    score.speeds.append((seen.closing_speed - closing, seen.speed_sigma))
    return score


def _read_labels(folder: Path) -> dict[str, list[Label]]:
    labels = defaultdict(list)
    for row in csv.DictReader(read_text(folder / "boxes.csv").splitlines()):
        box, distance = (
            _box_of(tuple(float(row[key]) for key in ("x0", "y0", "x1", "y1"))),
            float(row["nearest_depth_m"]),
        )
        near = distance <= FURTHEST and abs(float(row["lateral_m_right_positive"])) <= WIDEST
        counts = near and float(row["share_behind_nearer_boxes"]) <= MOST_HIDDEN
        labels[row["image"]].append(Label(row["uuid"], box, distance, counts))
    return dict(sorted(labels.items()))


def _box_of(corners: tuple[float, ...]) -> Box:
    return Box(corners[0], corners[1], corners[2], corners[3])


def _pitch_deg(turn: dict[str, float]) -> float:
    """How far the optical axis of a camera with this quaternion points below the level."""
    return -math.degrees(math.asin(1 - 2 * (turn["x"] ** 2 + turn["y"] ** 2)))


def explains(label: Box, box: Box) -> bool:
    return label.overlap(box) >= SAME or label.shared_area(box) >= _INSIDE * box.area


def _closing_speed(pictures: list[list[Label]], index: int, name: str) -> float | None:
    if not _SPEED_SPAN <= index < len(pictures) - _SPEED_SPAN:
        return None
    ends = [each.distance for at in (-_SPEED_SPAN, _SPEED_SPAN) for each in pictures[index + at] if each.name == name]
    return (ends[0] - ends[1]) / (2 * _SPEED_SPAN * INTERVAL) if len(ends) == 2 else None
