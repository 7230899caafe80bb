"""The geometry, against OpenCV's own projection and against drawn stripes."""

import cv2
import numpy as np
import pytest

from lanewarden.perception.camera import Camera
from lanewarden.perception.lens import Lens
from lanewarden.perception.paint import read_paint
from lanewarden.perception.segmenter import MAP_SIZE, ridge_of
from lanewarden.perception.tracing import trace_ridges
from lanewarden.signals import Intrinsics, Mount
from lanewarden_lab.sim.camera.lens import rotation

MATRIX = np.array([[700.0, 0, 650], [0, 690, 350], [0, 0, 1]])


@pytest.mark.parametrize(
    ("model", "terms"),
    [
        ("plumb_bob", (0.0,) * 5),
        ("plumb_bob", (-0.257, 0.043, -0.001, 0.002, -0.015)),
        ("rational_polynomial", (0.5, -0.1, 0.001, -0.002, 0.01, 0.8, -0.02, 0.005)),
        ("equidistant", (-0.03, 0.02, -0.01, 0.002)),
    ],
)
def test_ground_points_project_as_opencv_does_and_come_back(model, terms):
    mount = Mount(1.8, 0.2, 1.3, pitch=0.1, yaw=-0.04, roll=0.03)
    camera = Camera(Lens(Intrinsics(1280, 720, 700, 690, 650, 350, model, terms)), mount)
    ground = np.array([6 + 2j, 5 - 1.5j, 20 + 6j, 40 - 3j])
    world = np.column_stack([ground.real, ground.imag, np.zeros(4)]) - (mount.x, mount.y, mount.z)
    forward, left, up = (world @ rotation(mount.yaw, mount.pitch, mount.roll)).T
    project = cv2.fisheye.projectPoints if model == "equidistant" else cv2.projectPoints
    optical = np.column_stack([-left, -up, forward])[None]
    expected = project(optical, np.zeros((3, 1)), np.zeros((3, 1)), MATRIX, np.array(terms))[0].reshape(-1, 2) @ (1, 1j)
    assert camera.pixels(ground) == pytest.approx(expected, abs=1e-6)
    assert camera.ground(camera.lens.rays(expected)) == pytest.approx(ground, abs=2e-3)


def stripes(*spans, colour=(230, 230, 230), road=90):
    """A road 2 m wide at 50 pixels a metre, with paint between these metres from its middle."""
    fine = np.full((4, 2000, 3), road, np.uint8)
    for start, end in spans:
        fine[:, round(1000 + 1000 * start) : round(1000 + 1000 * end)] = colour
    image = cv2.resize(fine, (100, 4), interpolation=cv2.INTER_AREA)
    return read_paint(image, np.array([49.5 + 2j]), np.array([50 + 0j]))


@pytest.mark.parametrize("start", [-0.153, -0.071, 0.006])
def test_edges_are_found_to_a_quarter_of_a_pixel(start):
    paint = stripes((start, start + 0.15))
    assert (paint.found[0], paint.double[0], paint.yellow[0]) == (True, False, False)
    assert paint.shift[0] - paint.width[0] / 2 == pytest.approx(start, abs=0.005)
    assert paint.shift[0] + paint.width[0] / 2 == pytest.approx(start + 0.15, abs=0.005)


def test_a_double_yellow_line_on_concrete():
    paint = stripes((-0.2, -0.08), (0.08, 0.2), colour=(70, 190, 225), road=170)
    assert (paint.found[0], paint.double[0], paint.yellow[0]) == (True, True, True)
    assert paint.width[0] == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize(("span", "colour"), [((-0.05, 0.05), 20), ((0, 1), 200), ((-0.4, 0.4), 200)])
def test_a_tar_seam_a_shadow_and_a_pale_patch_are_not_paint(span, colour):
    assert not stripes(span, colour=colour).found[0]


def test_lines_that_meet_are_traced_apart_and_a_flat_line_is_traced_whole():
    mask = np.zeros((320, 640), np.uint8)
    cv2.polylines(mask, [np.array([(40, 310), (320, 150), (600, 310)]), np.array([(0, 60), (639, 40)])], False, 1, 5)
    traces = sorted(trace_ridges(ridge_of(mask), 5), key=lambda trace: trace.points[:, 0].mean())
    assert [round(np.ptp(trace.points[:, 0]) / MAP_SIZE[0], 1) for trace in traces] == [0.4, 1.0, 0.4]
