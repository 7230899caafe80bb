"""The whole stack on real clips. `python -m lanewarden_lab.measure.perception footage` runs them all."""

import pytest

from lanewarden_lab.measure.perception.footage import read_clips, watch


@pytest.mark.parametrize(
    ("name", "least_held", "most_needless"),
    [
        ("de-autobahn-exit", 0.95, 0),
        ("de-kitti-unmarked", 0.0, 0),
        ("uk-camvid-town", 0.9, 0),
        ("uk-motorway-change", 0.95, 0),
        ("model-donkey-office", 0.9, 0),
        ("us-hazy-freeway", 0.95, 0),
        ("us-winding", 0.9, 1),
    ],
)
def test_lines_are_held_crossings_are_warned_of_and_little_else_is(data_dir, name, least_held, most_needless):
    clip = next(clip for clip in read_clips(data_dir / "footage") if clip.path.stem == name)
    result = watch(clip)
    assert result.both_lines >= least_held
    assert result.needless <= most_needless
    assert result.crossings_warned == len(clip.crossings)
