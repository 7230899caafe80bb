"""Configs and scenarios as people really save them, and as they really get them wrong."""

from pathlib import Path

import pytest

from lanewarden.config import load_config
from lanewarden.config.loading import profile_names
from lanewarden.errors import InputError
from lanewarden.resources import resource
from lanewarden_lab.sim.scenario import load_scenario
from lanewarden_ros.parameters import config_file, config_from, describe

TEXT = "# größer\nvehicle:\n  wheelbase: 3\n  width: 1.9\n"


def saved(tmp_path, content):
    path = tmp_path / "user.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("  ", "\t"),
        TEXT.replace("  ", "\t", 1),
        TEXT.replace("  ", "\N{NO-BREAK SPACE}" * 2),
        TEXT.replace("3", "'3.0'"),
        TEXT.replace("3", "3e0"),
        f"---\n{TEXT}camera:\n---\n",
    ],
    ids=range(13),
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    assert load_config(path=saved(tmp_path, content)) == load_config(
        overrides={"vehicle": {"wheelbase": 3.0, "width": 1.9}}
    )


def test_keys_are_laid_over_the_profile(tmp_path):
    vehicle = load_config("coach", saved(tmp_path, "vehicle: {mass: 015000}")).vehicle
    assert (vehicle.mass, vehicle.category) == (15000, "M3")


def test_a_path_starts_from_the_files_folder(tmp_path):
    assert (
        load_config(path=saved(tmp_path, "camera: {calibration: a/b.yaml}")).camera.calibration == tmp_path / "a/b.yaml"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vehicle: {wheelbas: 3}", "unknown key 'vehicle.wheelbas' (did you mean 'wheelbase'?)"),
        ("wheelbase: 3", "unknown key 'wheelbase'"),
        ("vehicle: {wheelbase: long}", "'vehicle.wheelbase' should be a valid number"),
        ("vehicle:\n  wheelbase: 2,7", "'vehicle.wheelbase' should be a valid number"),
        ("vehicle: {wheelbase: yes}", "'vehicle.wheelbase' should be a number"),
        ("vehicle: {wheelbase: 0}", "'vehicle.wheelbase' should be greater than 0"),
        ("vehicle: {mass: .inf}", "'vehicle.mass' should be a finite number"),
        ("vehicle: 3", "'vehicle' should hold keys"),
        ("vehicle: {width: 2}\nvehicle: {mass: 900}", "line 2: 'vehicle' is given twice"),
        ("vehicle: {width: 2", "line 1"),
        ("\n", "is empty"),
        ("vehicle:\n  width:", "'vehicle.width' has no value"),
        ("- 1", "must hold 'key: value' lines"),
        ("format_version: 2", "'format_version' should be 1"),
        ("lane_keep: {haptic: seat, haptic_replaces_sound: true}", "M2 or M3"),
        ("a: " + "[" * 500, "nested deeper than 32"),
        ("#" * 2**20 + "\n", "larger than 1 MiB"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(InputError) as caught:
        load_config(path=saved(tmp_path, text))
    assert message in str(caught.value) and "user.yaml" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1", "'duration' is missing"),
        ("duration: 5\nego: {lane: 3}", "'ego.lane' is 3, but the road has lanes 1 to 2"),
        ("duration: 5\nroad: {shoulder: 0}\ntraffic: [{lane: 0}]", "'traffic[0].lane' is 0"),
        ("duration: 5\nroad: {radius: 0}", "leave it out for a straight road"),
        ("duration: 5\ndriver: [{at: 1}]", "'driver[0]' needs an action"),
        ("duration: 5\ndriver: [{at: 1, drift: {side: left, lateral_sped: 1}}]", "did you mean 'lateral_speed'"),
    ],
)
def test_a_mistake_in_a_scenario_is_named(tmp_path, text, message):
    with pytest.raises(InputError) as caught:
        load_scenario(saved(tmp_path, text), load_config())
    assert message in str(caught.value)


@pytest.mark.parametrize("path", sorted(resource("config", "scenarios").glob("*.yaml")), ids=lambda path: path.stem)
def test_a_shipped_scenario_is_found_by_name(path):
    assert load_scenario(Path(path.stem), load_config()) == load_scenario(path, load_config())


@pytest.mark.parametrize("profile", profile_names())
def test_a_profile_survives_the_trip_to_the_nodes(profile):
    config = load_config(profile, overrides={"camera": {"position": [1, 0, 1e-5]}})
    assert config_from({name: value for name, value, _ in describe(config)}) == config
    with config_file(config) as path:
        assert config_from({"config": str(path), "use_sim_time": True}) == config
