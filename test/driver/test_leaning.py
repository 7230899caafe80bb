"""Under our own steering, a torque that eases off is a hand, and one that drops or stays is not."""

import random

import pytest

from lanewarden.driver.leaning import Leaning
from lanewarden.driver.torque import TorqueFilter


def signs(torque_of, seed, counts=lambda _, responded: responded):
    """We steer from 5 s on, on a road that shakes the wheel by 0.1 Nm."""
    rng, torque, shake, found = random.Random(seed), TorqueFilter(), 0.0, []
    leaning = Leaning(torque, 0.2)
    for t in (index / 50 for index in range(16 * 50)):
        shake = 0.6 * shake + rng.gauss(0, 0.08)
        torque.update(t, 0.02, shake + torque_of(t), assisted=t >= 5)
        if counts(leaning, leaning.update(t, 0.02, 5.0 if t >= 5 else None)):
            found.append(t)
    return found


def test_a_light_hand_that_eases_off_is_found_before_a_stop_would_begin():
    found = [signs(lambda t: 0.5 * min(1, max(0, (13 - t) / 4)), seed) for seed in range(10)]
    assert sum(bool(each) and each[0] < 13 for each in found) >= 8


@pytest.mark.parametrize("weight", [0.0, 0.5])
def test_a_torque_that_stays_never_is(weight):
    assert not any(signs(lambda _: weight, seed) for seed in range(10))


def test_a_weight_that_drops_off_the_wheel_passes_for_one_at_most_one_time_in_ten():
    assert sum(bool(signs(lambda t: 0.5 * (t < 10), seed)) for seed in range(40)) <= 4


@pytest.mark.parametrize(("torque_of", "shifts"), [(lambda t: 0.5 * (t < 10), True), (lambda t: 1.8 * (t > 5), False)])
def test_a_new_level_on_a_rough_road_puts_off_the_stop_unless_it_is_the_body_that_sank(torque_of, shifts):
    assert bool(signs(torque_of, 0, lambda leaning, _: leaning.shifted)) == shifts
