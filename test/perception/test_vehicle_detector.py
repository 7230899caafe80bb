"""A user's detector behind its card, in each output format, and what `detect` and the overlay make of it."""

import json
import math
import subprocess
import sys

import cv2
import numpy as np
import pytest
import yaml

from lanewarden.config import load_config
from lanewarden.config.perception import PerceptionConfig
from lanewarden.display.overlay import draw_lanes
from lanewarden.errors import InputError
from lanewarden.perception.pipeline import LanePerception
from lanewarden.perception.vehicles.detector import VehicleDetector
from lanewarden.signals import Frame, Snapshot, VehicleKind

SIDE, CELLS = 128, 16 * 16 + 8 * 8 + 4 * 4
PICTURE = np.random.default_rng(0).integers(0, 255, (360, 640, 3), np.uint8)
CAR = (300, 160, 360, 210)  # in the picture, which is five times the model's size


def field(number, value):
    """Of a protocol buffer."""

    def varint(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + varint(n >> 7)

    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def model_that_gives(output):
    def port(name, shape):
        dims = b"".join(field(1, field(1, each)) for each in shape)
        return field(1, name) + field(2, field(1, field(1, 1) + field(2, dims)))

    constant = b"".join(field(1, each) for each in output.shape) + field(2, 1) + field(8, b"constant")
    graph = field(1, field(1, b"constant") + field(2, b"output") + field(4, b"Identity")) + field(2, b"detector")
    graph += field(5, constant + field(9, output.astype("<f4").tobytes()))
    graph += field(11, port(b"images", (1, 3, SIDE, SIDE))) + field(12, port(b"output", output.shape))
    return field(1, 8) + field(7, graph) + field(8, field(2, 13))


def output_of(form, found):
    """`found` holds corners in the picture, COCO's class and a score."""
    table = np.zeros((CELLS, {"boxes": 6, "yolov8": 84}.get(form, 85)))
    for index, (corners, number, score) in enumerate(found):
        low, high = np.reshape(corners, (2, 2)) / 5
        row, place = table[256 + 9 * index], [*(low + high) / 2, *high - low]
        if form == "boxes":
            row[:] = [*low, *high, score, number]
        elif form == "yolov8":
            row[:4], row[4 + number] = place, score
        else:
            in_cell = [place[0] / 16 - index, place[1] / 16 - index, *(math.log(each / 16) for each in place[2:])]
            row[:4], row[4], row[5 + number] = in_cell if form == "yolox" else place, 0.9, score / 0.9
    return (table.T if form == "yolov8" else table)[None]


def card_for(tmp_path, form="yolox", found=((CAR, 2, 0.8),), **output):
    (tmp_path / "detector.onnx").write_bytes(model_that_gives(output_of(form, found)))
    card = {"onnx": "detector.onnx", "input": {"name": "images", "width": SIDE, "height": SIDE}}
    (tmp_path / "card.yaml").write_text(yaml.safe_dump(card | {"output": {"name": "output", "format": form} | output}))
    return tmp_path / "card.yaml"


@pytest.mark.parametrize("form", ["yolox", "yolov5", "yolov8", "boxes"])
def test_each_format_gives_the_vehicles_and_no_person_doubtful_box_or_bonnet(tmp_path, form):
    bus = (20, 100, 200, 260)
    others = [((400, 150, 420, 220), 0, 0.9), ((500, 170, 540, 200), 2, 0.2), ((10, 300, 630, 360), 2, 0.9)]
    card = card_for(tmp_path, form, [(bus, 5, 0.6), (CAR, 2, 0.8), *others])
    boxes = VehicleDetector(PerceptionConfig(vehicle_model=card))(PICTURE)
    assert [(box.kind, round(box.score, 2)) for box in boxes] == [(VehicleKind.CAR, 0.8), (VehicleKind.LORRY, 0.6)]
    assert np.allclose([box.corners for box in boxes], [CAR, bus], atol=0.1)


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ({"format": "yolov8"}, r"\[1, 336, 85\] is not 'yolov8'"),
        ({"format": "boxes"}, "is not 'boxes'"),
        ({"classes": {"car": [80]}}, "size and classes"),
        ({"classes": {}}, "at least one kind"),
        ({"classes": {"truck": [7]}}, "truck"),
        ({"name": "dets"}, "does not fit"),
    ],
)
def test_a_card_that_does_not_fit_is_refused_at_the_start(tmp_path, output, words):
    with pytest.raises(InputError, match=words):
        VehicleDetector(PerceptionConfig(vehicle_model=card_for(tmp_path, **output)))


def test_detect_reports_each_box_and_its_distance(tmp_path):
    card_for(tmp_path)
    (tmp_path / "config.yaml").write_text("perception: {vehicle_model: card.yaml}\ncamera: {fov_deg: 60}")
    cv2.imwrite(str(tmp_path / "road.png"), PICTURE // 16 + 90)
    command = [sys.executable, "-m", "lanewarden_lab", "detect", "road.png", "--json", "--config", "config.yaml"]
    (vehicle,) = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)["vehicles"]
    assert vehicle["box"] == list(CAR) and vehicle["distance"] == pytest.approx(554 * 1.55 / 50, rel=0.05)


def test_the_lanes_carry_it_and_the_overlay_draws_it(tmp_path):
    perception = LanePerception(load_config(overrides={"perception": {"vehicle_model": card_for(tmp_path)}}))
    for index in range(4):
        lanes = perception.update(Frame(1 + index / 10, np.roll(PICTURE, index, axis=0)))
    assert np.allclose(lanes.vehicles[0].box, CAR, atol=0.5)
    drawn = draw_lanes(Frame(lanes.stamp, PICTURE * 0), Snapshot(lanes=lanes), (320, 180))
    assert drawn[95, 150].any() and not drawn[95, 165].any()
