"""`lanewarden calibrate` against a known lens and a known mount."""

import subprocess
import sys

import cv2
import numpy as np
import pytest

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.signals import Snapshot, VehicleState
from lanewarden_lab.output.run_bag import RunBag
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_lab.vehicle.calibration.chessboard import Board, find_board
from lanewarden_lab.vehicle.calibration.lens_fit import fit_lens

SIZE = (640, 480)


def calibrate(*arguments):
    command = [sys.executable, "-m", "lanewarden_lab", "calibrate", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def record_drive(path, profile, camera, scenario, seconds=5, with_info=True):
    config = load_config(profile, overrides={"camera": camera})
    scenario = make_scenario(scenario | {"duration": seconds}, config)
    world, bag = World(scenario, config, "camera"), RunBag(path, config, None)
    while world.t < seconds:
        _, sensed, frame = world.sense()
        frame = frame if with_info or frame is None else type(frame)(frame.stamp, frame.image)
        bag.add(round(world.now * 1e9), [s for s in sensed if isinstance(s, VehicleState)], frame, Snapshot())
        world.advance(None)
    bag.close()
    return path


def projected_boards(project, tilt=0.5, count=14):
    rng, grid = np.random.default_rng(1), Board(np.empty(0), 6, 9).grid
    boards = []
    while len(boards) < count:
        turn, shift = rng.uniform(-tilt, tilt, 3), rng.uniform((-22, -16, 5), (14, 10, 12))
        pixels = project(grid[None], turn, shift)[0].reshape(-1, 2)
        if (pixels > 0).all() and (pixels < SIZE).all():
            boards.append(Board(pixels + rng.normal(0, 0.15, pixels.shape), 6, 9))
    return boards


def matrix(focal):
    return np.array([[focal, 0, 325.0], [0, focal, 236.0], [0, 0, 1]])


def plain_lens(*pose):
    return cv2.projectPoints(*pose, matrix(500), np.array([-0.1, 0.02, 0, 0, 0]))


def test_the_real_chessboards_give_the_published_focal_lengths(data_dir, tmp_path):
    result = calibrate("--chessboards", data_dir / "calibration" / "chessboards", "--out", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    lens = read_calibration(load_config("car", tmp_path / "config.yaml").camera.calibration)
    assert (lens.width, lens.height, lens.model) == (1280, 720, "plumb_bob")
    assert (lens.fx, lens.fy) == pytest.approx((1158.8, 1154.1), rel=0.01)
    assert (lens.cx, lens.cy) == pytest.approx((669.6, 388.1), abs=8)
    assert cv2.imread(str(tmp_path / "lens.png")).std() > 30


def test_a_fisheye_gets_the_fisheye_model():
    terms = np.array([-0.02, 0.01, 0.0, 0.0])
    fit = fit_lens(projected_boards(lambda *pose: cv2.fisheye.projectPoints(*pose, matrix(230), terms)), SIZE)
    assert fit.intrinsics.model == "equidistant"
    assert fit.intrinsics.fx == pytest.approx(230, rel=0.01)
    assert fit.objections() == []


def test_a_board_with_corners_out_of_place_is_left_out():
    boards = projected_boards(plain_lens)
    boards[3].pixels[:9] += 14
    fit = fit_lens(boards, SIZE)
    assert boards[3] not in fit.boards and len(fit.boards) == len(boards) - 1
    assert fit.intrinsics.fx == pytest.approx(500, rel=0.01)


def test_boards_that_were_never_tilted_are_objected_to():
    assert any("tilt the board" in text for text in fit_lens(projected_boards(plain_lens, 0.005), SIZE).objections())


def test_too_few_boards_are_refused():
    with pytest.raises(InputError, match="shows in 3 different pictures"):
        fit_lens(projected_boards(plain_lens, count=3), SIZE)


@pytest.mark.parametrize(("rows", "columns"), [(6, 5), (8, 11)])
def test_a_board_of_any_size_is_found(rows, columns):
    squares = (np.indices((rows, columns)).sum(axis=0) % 2 * 255).astype(np.uint8)
    picture = np.pad(np.kron(squares, np.ones((40, 40), np.uint8)), 60, constant_values=255)
    board = find_board(cv2.cvtColor(cv2.GaussianBlur(picture, (5, 5), 1), cv2.COLOR_GRAY2BGR))
    assert sorted((board.rows, board.columns)) == sorted((rows - 1, columns - 1))
    assert board.pixels.min(axis=0) == pytest.approx([99.5, 99.5], abs=0.1)


@pytest.mark.parametrize(
    ("profile", "camera", "scenario"),
    [
        (
            "car",
            {"position": [1.8, 0.0, 1.52], "pitch_deg": 5.5, "yaw_deg": -2.4},
            {
                "road": {"lane_width": 3.4},
                "ego": {"speed_kmh": 60, "offset": -0.4},
                "driver": [{"at": 0, "drift": {"side": "left", "lateral_speed": 0.2}}],
            },
        ),
        (
            "scale10",
            {"position": [0.17, 0.0, 0.19], "pitch_deg": 17, "yaw_deg": 1.5},
            {"road": {"lane_width": 0.38}, "ego": {"speed_kmh": 4}},
        ),
    ],
)
def test_a_short_drive_gives_the_mount(tmp_path, profile, camera, scenario):
    bag = record_drive(tmp_path / "drive.mcap", profile, camera, scenario)
    (tmp_path / "mine.yaml").write_text("vehicle: {mass: 7}\n")
    arguments = ("--drive", bag, "--lane-width", scenario["road"]["lane_width"], "--profile", profile)
    result = calibrate(*arguments, "--config", tmp_path / "mine.yaml", "--out", tmp_path / "out")
    assert result.returncode == 0, result.stdout + result.stderr
    config = load_config(profile, tmp_path / "out" / "config.yaml")
    assert config.camera.pitch_deg == pytest.approx(camera["pitch_deg"], abs=0.2)
    assert config.camera.yaw_deg == pytest.approx(camera["yaw_deg"], abs=0.2)
    assert config.camera.position[2] == pytest.approx(camera["position"][2], rel=0.03)
    assert config.vehicle.mass == 7
    assert "cannot show where the camera sits" in result.stderr
    assert cv2.imread(str(tmp_path / "out" / "mount.png")).std() > 30


def test_what_cannot_be_calibrated_is_refused_with_the_cause(tmp_path):
    bag = record_drive(tmp_path / "a.mcap", "car", {"position": [1.8, 0, 1.3]}, {}, seconds=0.4, with_info=False)
    short = record_drive(tmp_path / "b.mcap", "car", {"position": [1.8, 0, 1.3]}, {}, seconds=0.4)
    (tmp_path / "config.yaml").write_text("mine")
    out = ("--out", tmp_path / "out")
    for arguments, cause in [
        (out, "needs --chessboards"),
        (("--drive", bag, *out), "has no CameraInfo"),
        (("--drive", short, *out), "2 s are needed"),
        (("--drive", short, "--lane-width", 365, *out), "should be in metres"),
        (("--chessboards", short, *out), "shows in 0 different pictures"),
        (("--drive", short, "--out", tmp_path), "config.yaml exists"),
    ]:
        result = calibrate(*arguments)
        assert result.returncode == 2 and cause in result.stderr.splitlines()[-1], result.stderr
    assert (tmp_path / "config.yaml").read_text() == "mine"
    assert not (tmp_path / "out").exists()
