"""What the vehicle model learns from, and, where PyTorch is installed, a short run."""

import importlib
import subprocess
import sys

import cv2
import numpy as np
import onnxruntime
import pytest

from lanewarden.config.perception import PerceptionConfig
from lanewarden.errors import InputError
from lanewarden.perception.vehicles import cells
from lanewarden.perception.vehicles.boxes import Box
from lanewarden.perception.vehicles.detector import VehicleDetector, card_path
from lanewarden.resources import resource

GREY = np.full((360, 640, 3), 120, np.uint8)


@pytest.fixture
def training(monkeypatch):
    monkeypatch.syspath_prepend(resource("models"))
    return lambda name: importlib.import_module(f"training.{name}")


def white_things(image, _window):
    """A teacher."""
    x, y, width, height = cv2.boundingRect((image[..., 0] == 255).astype(np.uint8))
    return [Box(x, y, x + width, y + height, score=0.9)] if width else []


def test_a_network_that_said_its_targets_would_give_the_boxes_back(training):
    boxes = np.array([(203, 21, 300, 150, 1), (30.5, 40, 43, 51.5, 0), (100, 60, 130, 90, -1)], np.float32)
    targets = training("vehicles.targets").targets_of(boxes, (320, 192))
    said = np.concatenate([targets[:4], targets[4:5] * 12 - 6, np.eye(4)[targets[5].astype(int)].transpose(2, 0, 1)])
    corners, scores = cells.decode(said, 0.5)
    found = np.column_stack([corners, scores.argmax(axis=1)])
    assert np.allclose(found[np.argsort(-found[:, 0])], boxes[:2], atol=0.01)
    assert not targets[6, 8:11, 13:16].any() and targets[6, 20, 5]  # nothing is learnt where the label is unsure


def test_each_pasted_vehicle_lies_in_its_box(training):
    pictures, compose, dice = (
        training("vehicles.pictures"),
        training("vehicles.compose"),
        training("render.dice").Dice(1),
    )
    sprites = [training("vehicles.rendered").vehicle(dice, GREY, indoor=index == 0) for index in range(8)]
    road = [pictures.Labelled(GREY, horizon=170.0)]
    composer = compose.Composer(dice, compose.Material([], [(road, 1)], road, [], sprites, sprites))
    inside, outside = [], []
    for picture in (composer.compose((320, 192)) for _ in range(60)):
        boxed = np.zeros((192, 320), bool)
        for left, top, right, bottom, _ in picture.boxes.astype(int):
            boxed[top:bottom, left:right] = True
        if 0.02 < boxed.mean() < 0.4:
            unusual = np.abs(picture.image - np.median(picture.image[~boxed], axis=0)).max(axis=2) > 25
            inside.append(unusual[boxed].mean())
            outside.append(unusual[~boxed].mean())
    assert len(inside) > 15 and np.median(inside) > 0.5 and np.median(outside) < 0.06


def test_the_teacher_adds_what_the_published_labels_lack_and_repeats_none(training):
    image, label = GREY.copy(), training("vehicles.teacher").label
    image[160:190, 100:140] = 255
    elsewhere, same = (np.array([box], np.float32) for box in ((400, 150, 450, 200, 2), (99, 161, 141, 189, 0)))
    assert np.allclose(label(image, white_things, 180, elsewhere), [*elsewhere, (100, 160, 140, 190, 0)])
    assert np.allclose(label(image, white_things, 180, same), same)


def test_missing_pictures_and_bad_labels_are_named(training, tmp_path):
    read = training("vehicles.real").public_pictures
    with pytest.raises(InputError, match="open-images-vehicles holds no pictures"):
        list(read(tmp_path, white_things))
    (tmp_path / "open-images-vehicles").mkdir()
    cv2.imwrite(str(tmp_path / "open-images-vehicles" / "a.jpg"), GREY)
    (tmp_path / "open-images-vehicles" / "a.txt").write_text("2 0.5 0.5 0.1 0.1\n\n2 0.5\n")
    with pytest.raises(InputError, match=r"a\.txt, line 3"):
        list(read(tmp_path, white_things))


def test_the_command_writes_a_model_that_takes_any_shape(tmp_path, data_dir):
    pytest.importorskip("torch", reason="training needs the extra `train`")
    inputs = ["--photos", data_dir / "trainable", "--teacher", card_path(PerceptionConfig())]
    command = ["-m", "training", "train-vehicles", *inputs, "--out", tmp_path, "--pictures", "8", "--steps", "10"]
    subprocess.run([sys.executable, *command], cwd=resource("models"), check=True)
    assert VehicleDetector(PerceptionConfig(vehicle_model=tmp_path / "vehicles.yaml"))(GREY) == []
    session = onnxruntime.InferenceSession(tmp_path / "vehicles.onnx")
    for rows, columns in ((288, 512), (96, 320)):
        (said,) = session.run(None, {"image": np.zeros((1, 3, rows, columns), np.float32)})
        assert said.shape == (1, 9, rows // cells.STRIDE, columns // cells.STRIDE) and np.isfinite(said).all()
