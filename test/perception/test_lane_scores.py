"""The shipped model on real pictures and clips."""

import pytest

from lanewarden.config import load_config
from lanewarden.config.perception import PerceptionConfig
from lanewarden.perception.segmenter import Segmenter
from lanewarden.resources import resource
from lanewarden_lab.measure.perception.baseline import segment_with_opencv
from lanewarden_lab.measure.perception.clips import CLIPS, follow_clip
from lanewarden_lab.measure.perception.scores import score_set


@pytest.mark.parametrize(
    ("name", "least_found", "most_wrong"),
    [
        ("culane-open-road", 0.85, 0.10),
        ("tusimple", 0.85, 0.10),
        ("culane-jam", 0.70, 0.20),
        ("culane-night", 0.70, 0.20),
        ("scale-track", 0.70, 0.20),
    ],
)
@pytest.mark.long
def test_scores_on_real_pictures(data_dir, name, least_found, most_wrong):
    score = score_set(data_dir / "lanes" / name, Segmenter(PerceptionConfig()))
    assert score.found >= least_found
    assert score.wrong <= most_wrong


def test_opencv_alone_finds_some_lines_but_would_fail_the_bar(data_dir):
    assert 0.1 < score_set(data_dir / "lanes" / "culane-open-road", segment_with_opencv, every=3).found < 0.85


@pytest.mark.parametrize("name", CLIPS)
def test_highway_clips_are_tracked_steadily_with_no_warning(data_dir, name):
    result = follow_clip(data_dir / "clips" / f"{name}.mp4", load_config())
    assert result.tracked >= 0.98
    assert result.width_swing <= 0.15
    assert result.warnings == 0


def test_the_model_is_under_two_megabytes():
    assert resource("models", "lane.onnx").stat().st_size < 2_000_000
