import zipfile
from dataclasses import replace

import pytest

from lanewarden.config import load_config
from lanewarden.driver.cabin import CabinCamera, FaceReader
from lanewarden.driver.face import Face
from lanewarden.driver.face_files import NETWORKS
from lanewarden.errors import InputError
from lanewarden.signals import Eyes
from lanewarden_lab.cli.face_model import face_model
from lanewarden_lab.measure.faces import evaluate

AWAKE = Face(opening=0.3, pitch=-0.2, yaw=0.3, brightness=130, eye_brightness=0.8)


def show(reader, face, start, seconds, brightness=100):
    return [reader.update(start + index / 10, face, brightness) for index in range(round(10 * seconds))]


def taught(face=AWAKE):
    reader = FaceReader()
    states = show(reader, face, 0, 10)
    assert (states[0].eyes, states[-1].eyes) == (Eyes.NOT_VISIBLE, Eyes.OPEN)
    return reader


def test_the_same_lids_are_closed_for_one_driver_and_open_for_another():
    narrow = replace(AWAKE, opening=0.15)
    assert show(taught(), narrow, 10, 1)[-1].eyes is Eyes.CLOSED
    assert show(taught(narrow), narrow, 10, 1)[-1].eyes is Eyes.OPEN


def test_a_sleeper_never_becomes_the_baseline_and_one_wrong_picture_does_not_wake_him():
    reader, asleep = taught(), replace(AWAKE, opening=0.1)
    show(reader, asleep, 10, 200)
    assert reader.update(210, AWAKE, 100).eyes is Eyes.CLOSED


def test_a_new_driver_is_learned_afresh():
    reader = taught()
    show(reader, None, 10, 20)
    assert Eyes.CLOSED not in {state.eyes for state in show(reader, replace(AWAKE, opening=0.15), 30, 10)}


def test_head_pitch_counts_from_the_usual_pose():
    assert show(taught(), replace(AWAKE, pitch=0.3), 10, 1)[-1].head_pitch == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("head", "eyes", "gaze"), [(0.4, 0.3, 0.7), (-0.4, 0.4, 0.0), (1.0, 0.5, 1.0)], ids=["both", "eyes ahead", "unseen"]
)
def test_the_gaze_is_that_of_head_and_eyes_from_the_usual_and_a_long_look_away_is_not_learned(head, eyes, gaze):
    states = show(taught(), replace(AWAKE, yaw=AWAKE.yaw + head, eye_yaw=eyes), 10, 60)
    assert states[-1].gaze_yaw == pytest.approx(gaze)


@pytest.mark.parametrize(
    ("face", "brightness", "eyes", "reason"),
    [
        (replace(AWAKE, brightness=15), 10, Eyes.NOT_VISIBLE, "too dark"),
        (None, 10, Eyes.NOT_VISIBLE, "too dark"),
        (replace(AWAKE, eye_brightness=0.2), 100, Eyes.NOT_VISIBLE, "covered"),
        (replace(AWAKE, yaw=1.1, opening=0.1), 100, Eyes.NOT_VISIBLE, "turned away"),
        (None, 100, Eyes.NO_FACE, "face lost"),
    ],
)
def test_eyes_that_cannot_be_seen_are_neither_open_nor_closed(face, brightness, eyes, reason):
    state = show(taught(), face, 10, 1, brightness)[-1]
    assert state.eyes is eyes
    assert reason in state.reason


def test_a_missing_or_foreign_model_is_refused_and_never_overwritten(tmp_path):
    path = tmp_path / "face.task"
    config = load_config(overrides={"driver": {"face_model": path}})
    with pytest.raises(InputError, match="cannot read"):
        CabinCamera(config)
    path.write_bytes(b"something else")
    for use in (lambda: CabinCamera(config), lambda: face_model(path)):
        with pytest.raises(InputError, match="SHA-256"):
            use()
    assert path.read_bytes() == b"something else"


def test_a_bundle_with_another_network_under_the_right_name_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "face.zip", "w") as bundle:
        for name in NETWORKS:
            bundle.writestr(name, b"something else")
    with pytest.raises(InputError, match="not a file of `lanewarden face-model`"):
        face_model(tmp_path / "face.zip")


def test_real_faces(data_dir, face_model_file):
    counts, _ = evaluate(data_dir / "faces", load_config(overrides={"driver": {"face_model": face_model_file}}))
    assert counts["awake"]["eyes closed"] <= 2
    assert counts["awake"]["eyes open"] > 0.5 * counts["awake"].total()
    assert counts["upright_eyes_shut"]["eyes closed"] >= 11
    for group in ("head_down", "awake, sunglasses painted on", "awake, dimmed to a tenth"):
        assert counts[group]["eyes open"] == 0
