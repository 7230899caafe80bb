"""A vehicle's growth, from its pixels."""

import cv2
import numpy as np
import pytest

from lanewarden.config import load_config
from lanewarden.perception.odometry import Motion
from lanewarden.perception.vehicles.boxes import Box
from lanewarden.perception.vehicles.growth import Template
from lanewarden.perception.vehicles.tracker import VehicleTracker
from lanewarden.signals import Lanes
from seen_vehicles import CAMERA, box_of

PICTURE = np.zeros((720, 1280, 3), np.uint8)


def picture_with(box, seed=0, exposure=1.0):
    rng, fine = np.random.default_rng(seed), 3
    rear = cv2.resize(rng.integers(0, 200, (4, 5, 3), np.uint8), (round(box.width * fine), round(box.height * fine)))
    large = np.full((len(PICTURE) * fine, PICTURE.shape[1] * fine, 3), 140, np.uint8)
    top, left = round(box.top * fine), round(box.left * fine)
    large[top : top + len(rear), left : left + rear.shape[1]] = rear
    small = cv2.resize(large, PICTURE.shape[1::-1], interpolation=cv2.INTER_AREA) * exposure
    return (small + np.random.default_rng(top).normal(0, 2, small.shape)).clip(0, 255).astype(np.uint8)


def moved(box, across, down):
    return Box(box.left + across, box.top + down, box.right + across, box.bottom + down)


@pytest.mark.parametrize(("first", "then"), [(70, 60), (30, 30), (12, 14)])
def test_it_is_right_though_the_box_is_off_the_guess_is_wrong_and_the_exposure_changes(first, then):
    before, after = box_of(first), moved(box_of(then), 5, -3)
    template = Template.cut(picture_with(before), before)
    rough = moved(after, 0.1 * after.width, 0.1 * after.height)
    growth = template.growth(picture_with(after, exposure=0.7), rough, guess=1.08 * first / then)
    assert growth == pytest.approx(after.width / before.width, rel=0.02)


def test_another_vehicle_a_blank_picture_and_the_picture_s_edge_give_none():
    box = box_of(20)
    assert Template.cut(picture_with(box), box).growth(picture_with(box, seed=1), box, 1.0) is None
    assert Template.cut(PICTURE, box) is None
    assert Template.cut(picture_with(box), moved(box, -box.left, 0)) is None


def test_a_standing_vehicle_is_known_for_one_though_its_box_hardly_grows_and_the_car_nods():
    boxes = []
    tracker = VehicleTracker(load_config("car"), lambda *_: boxes)
    for step in range(16):
        true, nod = box_of(80 - 2 * step), -0.6 * box_of(60).height * (step >= 10)
        lagging = box_of(60 + 0.3 * (20 - 2 * step))
        boxes[:] = [moved(lagging, 0, nod)]
        image = picture_with(moved(true, 0, nod))
        seen = tracker.update(Motion(0.1, 2.0, 0.0), image, CAMERA, 0.008, Lanes(step / 10))
    assert [each.id for each in seen] == [1] and seen[0].closing_speed == pytest.approx(20, rel=0.25)
