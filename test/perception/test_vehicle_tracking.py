"""From boxes to distances and closing speeds."""

import math
import random

import numpy as np
import pytest

from lanewarden.config import load_config
from lanewarden.perception.odometry import Motion
from lanewarden.perception.vehicles.boxes import Box, distinct
from lanewarden.perception.vehicles.far_view import far_window, joined
from lanewarden.perception.vehicles.ranging import distance_of, sight
from lanewarden.perception.vehicles.tracker import VehicleTracker
from lanewarden.signals import LaneLine, Lanes, VehicleKind
from seen_vehicles import CAMERA, MOUNT, PICTURE, box_of


def follow(boxes_at, seconds, speed=lambda t: 25.0, profile="car", lines=()):
    now = [0.0]
    tracker = VehicleTracker(load_config(profile), lambda *_: boxes_at(now[0]))
    for step in range(round(seconds * 10) + 1):
        now[0] = t = step / 10
        yield t, tracker.update(Motion(0.1, 0.1 * speed(t), 0.0), PICTURE, CAMERA, 0.008, Lanes(t, *lines))


def test_the_foot_gives_the_distance_of_a_thing_of_no_usual_size_and_the_size_serves_with_no_mount():
    crate = sight(box_of(12, height=0.6, kind=VehicleKind.OBSTACLE), CAMERA, 0.008)
    assert distance_of(crate)[0] == pytest.approx(12, rel=0.05)
    distance, sigma = distance_of(sight(box_of(40), CAMERA, float("inf")))
    assert distance == pytest.approx(40, rel=0.05) and sigma > 4


@pytest.mark.parametrize(("distance", "left"), [(2.5, 3.6), (4.0, 3.6), (7.0, 3.6), (3.0, -4.5), (7.0, -4.5)])
def test_a_vehicle_beside_us_is_placed_by_its_near_end_though_the_picture_cuts_that_off(distance, left):
    edge = (abs(left) - 0.9) * 1100 / 640  # where its flank leaves the picture
    whole, seen = box_of(distance, left), box_of(max(distance, edge), left)
    box = Box(whole.left, seen.top, whole.right, seen.bottom)
    measured, sigma = distance_of(sight(box, CAMERA, 0.008))
    assert measured == pytest.approx(distance, abs=0.4) and abs(measured - distance) < sigma
    *_, (_, (tracked,)) = follow(lambda _: [box], 1)
    assert tracked.x - MOUNT.x == pytest.approx(distance, abs=0.4)


@pytest.mark.parametrize(("left", "closing"), [(0.0, 20.0), (0.0, 0.0), (3.6, 8.0), (-3.6, -5.0)])
def test_the_errors_are_small_and_as_large_as_it_says(left, closing):
    rng, start, errors = random.Random(1), 30 + 3 * max(closing, 0), []
    for _ in range(10):
        height = rng.uniform(1.35, 1.8)
        *_, (t, (seen,)) = follow(lambda t, height=height: [box_of(start - closing * t, left, height, rng=rng)], 3)
        truth = start - closing * t + MOUNT.x
        errors.append(((seen.x - truth) / seen.x_sigma, (seen.closing_speed - closing) / seen.speed_sigma))
        assert seen.id == 1 and abs(seen.x / truth - 1) < 0.15 and seen.speed_sigma < 3.5
        assert seen.y == pytest.approx(left * seen.x / truth, abs=0.3)
    assert (np.abs(errors) < 2).mean() >= 0.9


def test_our_own_braking_is_not_taken_for_the_other_vehicle_s():
    *_, (_, (seen,)) = follow(lambda t: [box_of(50 - 20 * t + 3 * t**2)], 2.5, lambda t: 20 - 6 * t)
    assert seen.closing_speed == pytest.approx(5, abs=0.8)


def test_a_vehicle_is_followed_until_its_foot_has_long_left_the_picture():
    *_, (_, (seen,)) = follow(lambda t: [box_of(12 - 3 * t)], 3.3, lambda t: 3.0)
    assert seen.id == 1 and seen.x - MOUNT.x == pytest.approx(2.1, abs=0.3) and 2.3 < seen.closing_speed < 3.7


def test_two_looks_make_no_vehicle_a_short_gap_loses_none_and_a_long_one_does():
    assert not any(seen for _, seen in follow(lambda t: [box_of(20)] * (0.95 < t < 1.15), 2))
    seen = {round(t, 1): each for t, each in follow(lambda t: [box_of(20)] * (t < 1 or 1.4 < t < 2), 3)}
    assert seen[1.3][0].unseen_for > 0.3 and seen[1.8][0].id == 1 and not seen[2.8]


def test_a_model_car_gets_a_model_s_metres():
    *_, (_, (seen,)) = follow(lambda t: [box_of(20)], 1, profile="scale10")
    assert seen.x == pytest.approx((20 + MOUNT.x) * load_config("scale10").road.scale, rel=0.05)


def test_a_vehicle_counts_once_and_a_rider_in_front_of_a_lorry_counts_too():
    lorry, cab = Box(100, 50, 300, 300, VehicleKind.LORRY, 0.9), Box(120, 100, 200, 250, score=0.5)
    twin, rider = Box(104, 55, 298, 302, score=0.6), Box(180, 150, 220, 315, VehicleKind.MOTORCYCLE, 0.4)
    assert distinct([cab, twin, rider, lorry]) == [lorry, rider]


def test_in_a_bend_the_vehicle_between_the_lines_is_in_our_lane_and_not_the_one_straight_ahead():
    lines = [LaneLine(offset, 0.0, -1 / 225, reach=35.0) for offset in (1.8, -1.8)]
    *_, (_, marked) = follow(lambda t: [box_of(38), box_of(38, -3.6)], 1, lines=lines)
    assert [each.in_lane for each in marked] == [False, True]


@pytest.mark.parametrize("radius", [math.inf, 600, -600])
def test_the_far_view_follows_the_bend(radius):
    lanes = Lanes(0.0, *(LaneLine(offset, 0.0, 1 / radius, reach=50.0) for offset in (1.8, -1.8)))
    window = far_window(CAMERA, lanes, 1.0)
    for distance in (70, 130):
        ahead = box_of(distance, distance**2 / (2 * radius))
        assert window.shared_area(ahead) == pytest.approx(ahead.area)


def test_the_far_view_replaces_a_box_but_adds_none_that_it_cuts_and_no_part_of_a_near_vehicle():
    window, lorry = Box(100, 100, 400, 200), Box(280, 60, 390, 220, VehicleKind.LORRY)
    rough, fine, new = Box(148, 148, 172, 172), Box(150, 150, 170, 168), Box(200, 150, 210, 158)
    cut, door = Box(100, 140, 120, 170), Box(300, 120, 350, 180)
    assert joined([lorry, rough], [fine, new, cut, door], window) == [fine, new, lorry]


@pytest.mark.parametrize("second", [Box(319, 152, 327, 158), Box(320, 150, 336, 163)])
def test_two_far_vehicles_side_by_side_are_not_also_one_near_one(second):
    window, merged = Box(254, 135, 385, 174), Box(307, 148, 325, 160)
    far = [Box(304, 151, 315, 159), second]
    assert joined([merged], far, window) == far
    assert merged in joined([merged], far[1:], window)
