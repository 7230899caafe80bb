"""The training package: its renderer, its readers of users' labels, and, where PyTorch is installed, a short run."""

import importlib
import json
import subprocess
import sys

import cv2
import numpy as np
import pytest

from lanewarden.config.perception import PerceptionConfig
from lanewarden.errors import InputError
from lanewarden.perception.segmenter import Segmenter
from lanewarden.resources import resource

LINE = np.array([(100, 350), (200, 275), (300, 200)])


@pytest.fixture
def training(monkeypatch):
    monkeypatch.syspath_prepend(resource("models"))
    return lambda name: importlib.import_module(f"training.{name}")


def unpack(sample):
    return [cv2.imdecode(part, cv2.IMREAD_UNCHANGED) for part in sample]


def write_labels(folder, kind):
    mask = cv2.polylines(np.zeros((360, 640), np.uint8), [LINE.astype(np.int32)], False, 1, 12)
    (folder / "images").mkdir()
    cv2.imwrite(str(folder / "images" / "a.jpg"), mask * 150 + 60)
    if kind == "tusimple":
        row = {"raw_file": "images/a.jpg", "h_samples": [150, 200, 275, 350], "lanes": [[-2, 300, 200, 100], [-2] * 4]}
        (folder / "labels.json").write_text(json.dumps(row) + "\n")
        return folder / "labels.json"
    if kind == "culane":
        (folder / "images" / "a.lines.txt").write_text(" ".join(map(str, LINE.ravel())) + " \n")
    else:
        (folder / "masks").mkdir()
        cv2.imwrite(str(folder / "masks" / "a.png"), mask)
    return folder


def test_the_renderer_repeats_for_a_seed_and_its_labels_lie_on_bright_paint(training):
    photo = np.random.default_rng(0).integers(0, 255, (360, 640, 3), np.uint8)
    real = training("shards").RealPictures([training("photos").Photo(photo, 200, [])], [])
    first, again, other = (training("shards").draw_shard(real, seed, 20) for seed in (1, 1, 2))
    assert all(np.array_equal(one[0], two[0]) for one, two in zip(first, again, strict=True))
    assert not np.array_equal(first[0][0], other[0][0])
    on_paint, beside = [], []
    for image, targets in map(unpack, first + other):
        red = cv2.resize(image[..., 2], (160, 80), interpolation=cv2.INTER_AREA).astype(float)
        painted = (targets[..., 0] > 200) & (targets[..., 3] == 255)
        on_paint += red[painted].tolist()
        beside += np.roll(red, 4, axis=0)[painted].tolist()
    assert np.mean(on_paint) > 1.15 * np.mean(beside)


@pytest.mark.parametrize("kind", ["tusimple", "culane", "masks"])
def test_each_label_format_gives_the_same_line(training, tmp_path, kind):
    (sample,) = training("user_data").load_user_data(write_labels(tmp_path, kind))
    rows, columns = np.nonzero(unpack(sample)[1][..., 0] > 150)
    assert (rows.min(), rows.max()) == pytest.approx((200 / 4.5, 350 / 4.5), abs=3)
    assert np.abs((columns + 0.5) * 4 - (100 + (350 - (rows + 0.5) * 4.5) * 4 / 3)).max() < 10


def test_bad_labels_are_named(training, tmp_path):
    with pytest.raises(InputError, match="holds no labels"):
        training("user_data").load_user_data(tmp_path)
    (tmp_path / "labels.json").write_text('{"lanes": []}')
    with pytest.raises(InputError, match="line 1"):
        training("user_data").load_user_data(tmp_path / "labels.json")


def test_fine_tuning_writes_a_model_that_has_learnt_the_users_line(tmp_path):
    pytest.importorskip("torch", reason="training needs the extra `train`")
    command = [
        "-m",
        "training",
        "fine-tune",
        write_labels(tmp_path, "culane"),
        "--out",
        tmp_path / "out",
        "--steps",
        "30",
    ]
    subprocess.run([sys.executable, *command], cwd=resource("models"), check=True)
    image = cv2.imread(str(tmp_path / "images" / "a.jpg"))
    tuned = Segmenter(PerceptionConfig(model=tmp_path / "out" / "lane.yaml"))(image).line
    assert tuned[61, 49:52].max() > 0.5
    assert not np.array_equal(tuned, Segmenter(PerceptionConfig())(image).line)
