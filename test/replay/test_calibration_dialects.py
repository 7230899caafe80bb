import cv2
import numpy as np
import pytest

from lanewarden.errors import InputError
from lanewarden.perception.calibration_files import read_calibration
from lanewarden.signals import Intrinsics

LENS = Intrinsics(640, 480, 500.0, 510.0, 320.0, 240.0, "plumb_bob", (-0.2, 0.1, 1e-05, 0.0))
ROS = """image_width: 640
image_height: 480
camera_matrix: {rows: 3, cols: 3, data: [500, 0, 320, 0, 510, 240, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 4, data: [-0.2, 0.1, 1e-05, 0]}
"""
KALIBR = """cam0:
  camera_model: pinhole
  intrinsics: [500, 510, 320, 240]
  distortion_model: radtan
  distortion_coeffs: [-0.2, 0.1, 1e-05, 0]
  resolution: [640, 480]
"""
ECHOED = "height: 480\nwidth: 640\nd: [-0.2, 0.1, 1e-05, 0]\nk: [500, 0, 320, 0, 510, 240, 0, 0, 1]\n---\n"
INI = """# made by a calibrator
[image]
width
640
height
480
[front]
camera matrix
500 0 320
0 510 240
0 0 1
distortion
-0.2 0.1 1e-05 0
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [ROS, KALIBR, ECHOED, INI], ids=["ros", "kalibr", "echoed", "ini"])
def test_each_dialect_gives_the_same_lens(tmp_path, text, encoding):
    (tmp_path / "lens").write_text(text, encoding, newline="\r\n")
    assert read_calibration(tmp_path / "lens") == LENS


@pytest.mark.parametrize("first_line", [None, "%YAML:1.0"])
def test_a_file_written_by_opencv(tmp_path, first_line):
    path = tmp_path / "lens.yml"
    storage = cv2.FileStorage(str(path), cv2.FILE_STORAGE_WRITE)
    storage.write("image_width", 640)
    storage.write("image_height", 480)
    storage.write("cameraMatrix", np.array([[500.0, 0, 320], [0, 510, 240], [0, 0, 1]]))
    storage.write("dist_coeffs", np.array([LENS.distortion]))
    storage.release()
    if first_line:
        path.write_text("\n".join([first_line, *path.read_text().splitlines()[1:]]))
    assert read_calibration(path) == LENS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a camera calibration"),
        (ROS.replace("image_height: 480\n", ""), "'image_height' must be given"),
        (ROS.replace("[500,", "[0,"), "above zero"),
        (ROS.replace("510", "wide"), "'camera_matrix' should hold finite numbers"),
        (ROS.replace("510", ".nan"), "finite numbers"),
        (ROS.replace(", 1]", "]"), "needs 9 numbers"),
        (ROS.replace("plumb_bob", "fov"), "unknown distortion model 'fov'"),
        (ROS.replace("distortion_coefficients", "distortion_coeficients"), "'distortion_coefficients' is missing"),
        (KALIBR + KALIBR.replace("cam0", "cam1"), r"several cameras \(cam0, cam1\)"),
        (KALIBR.replace("radtan", ""), "'distortion_model' is missing"),
        (KALIBR.replace("pinhole", "omni"), "'omni' is not supported"),
    ],
)
def test_a_bad_file_names_its_cause(tmp_path, text, cause):
    (tmp_path / "lens.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"lens\.yaml.*{cause}"):
        read_calibration(tmp_path / "lens.yaml")


def test_real_files(data_dir):
    lenses = {path.name: read_calibration(path) for path in (data_dir / "calibration").glob("*.*")}
    assert {lens.model for name, lens in lenses.items() if "equidistant" in name} == {"equidistant"}
    assert lenses["ros_ini_calib8.ini"].model == lenses["ros_plumb_bob_oak.yaml"].model == "rational_polynomial"
    assert all(0.3 < lens.fx / lens.width < 1.5 and 0.9 < lens.fx / lens.fy < 1.1 for lens in lenses.values())
