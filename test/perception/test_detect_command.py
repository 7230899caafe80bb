"""`lanewarden detect`, and model cards."""

import json
import subprocess
import sys

import cv2
import numpy as np
import pytest
import yaml

from lanewarden.config import load_config
from lanewarden.config.perception import PerceptionConfig
from lanewarden.errors import InputError
from lanewarden.perception.segmenter import Segmenter
from lanewarden.resources import resource
from lanewarden_lab.measure.perception.accuracy import render_drive


def detect(*arguments):
    command = [sys.executable, "-m", "lanewarden_lab", "detect", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def frame():
    return next(render_drive({"duration": 1}, load_config())[1]).frame


def test_lines_overlays_and_metres(frame, tmp_path):
    lens = frame.intrinsics
    cv2.imwrite(str(tmp_path / "road.png"), frame.image)
    cv2.imwrite(str(tmp_path / "wall.png"), np.full_like(frame.image, 128))
    matrix = {"rows": 3, "cols": 3, "data": [*map(float, (lens.fx, 0, lens.cx, 0, lens.fy, lens.cy, 0, 0, 1))]}
    calibration = {"image_width": 640, "image_height": 360, "camera_matrix": matrix}
    calibration |= {"distortion_model": "plumb_bob", "distortion_coefficients": {"rows": 1, "cols": 5, "data": [0] * 5}}
    (tmp_path / "lens.yaml").write_text(yaml.safe_dump(calibration))
    (tmp_path / "car.yaml").write_text("camera: {position: [1.8, 0, 1.3], pitch_deg: 3, calibration: lens.yaml}")
    result = detect(tmp_path, "--json", "--out", tmp_path / "out", "--config", tmp_path / "car.yaml")
    assert result.returncode == 0, result.stderr
    road, wall = map(json.loads, result.stdout.splitlines())
    lines = {line["role"]: line for line in road["lines"]}
    assert (lines["left"]["kind"], lines["right"]["kind"], wall["lines"]) == ("dashed", "solid", [])
    assert lines["right"]["ground"]["offset"] == pytest.approx(-1.75, abs=0.03)
    columns, rows = np.rint(lines["right"]["points"][1:10]).astype(int).T
    assert frame.image[rows, columns].min() > 150
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["road.lanes.jpg", "wall.lanes.jpg"]


@pytest.mark.parametrize(
    ("content", "words"), [(None, "does not exist"), (b"", "not a picture"), (b"x", "not a picture")]
)
def test_a_bad_picture_is_one_line_and_status_two(tmp_path, content, words):
    if content is not None:
        (tmp_path / "bad.jpg").write_bytes(content)
    result = detect(tmp_path / "bad.jpg")
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
    assert words in result.stderr


def card_with(tmp_path, **sections):
    card = yaml.safe_load(resource("models", "lane.yaml").read_text()) | {"onnx": str(resource("models", "lane.onnx"))}
    for name, keys in sections.items():
        card[name] = card[name] | keys if isinstance(keys, dict) else keys
    (tmp_path / "card.yaml").write_text(yaml.safe_dump(card))
    return PerceptionConfig(model=tmp_path / "card.yaml")


def test_a_card_decides_how_a_model_is_fed(tmp_path):
    keys = {"colours": "rgb", "height": 140, "pad_rows": 10, "pad_value": 114, "mean": [0.5, 0, 0], "std": [1, 1, 2]}
    tensor = Segmenter(card_with(tmp_path, input=keys)).prepare(np.full((90, 120, 3), (51, 102, 255), np.uint8))
    assert tensor.shape == (1, 3, 160, 320)
    assert tensor[0, :, 80, 0] == pytest.approx([0.5, 0.4, 0.1])
    assert tensor[0, 1, 9, 0] == pytest.approx(114 / 255)


def test_a_card_decides_what_the_output_means(frame, tmp_path):
    usual = Segmenter(PerceptionConfig())(frame.image)
    merged = Segmenter(card_with(tmp_path, output={"line": [0, 1], "edge": None}))(frame.image)
    assert merged.edge is None
    assert np.array_equal(merged.line, np.maximum(usual.line, usual.edge))


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"onnx": "missing.onnx"}, "does not exist"),
        ({"onnx": "card.yaml"}, "does not fit"),
        ({"input": {"width": 640}}, "does not fit"),
        ({"input": {"colors": "rgb"}}, "did you mean 'colours'"),
        ({"output": {"name": "lanes"}}, "does not fit"),
        ({"output": {"line": [7]}}, "does not fit"),
    ],
)
def test_a_wrong_card_is_refused_at_the_start(tmp_path, sections, words):
    with pytest.raises(InputError, match=words):
        Segmenter(card_with(tmp_path, **sections))


def test_a_provider_that_is_absent_is_named():
    with pytest.raises(InputError, match=r"perception\.providers.*CPUExecutionProvider"):
        Segmenter(PerceptionConfig(providers=("NoSuchExecutionProvider",)))
