"""A hand is told from the road and from dead weight by the work that it does on the wheel."""

import math
import random

import pytest

from lanewarden.driver.steering_work import SteeringWork
from lanewarden.driver.torque import TorqueFilter


def proofs(torque_of, seconds):
    """The wheel swings by 1° at 1 Hz, on a road that shakes it by 0.08 Nm."""
    rng, torque, shake, found = random.Random(1), TorqueFilter(), 0.0, []
    work = SteeringWork(torque)
    for t in (index / 50 for index in range(seconds * 50)):
        shake = 0.6 * shake + rng.gauss(0, 0.064)
        torque.update(t, 0.02, shake + torque_of(t, math.copysign(1, math.cos(2 * math.pi * t))), assisted=True)
        if work.update(t, 0.02, math.radians(math.sin(2 * math.pi * t))):
            found.append(t)
    return found


def test_a_hand_no_stronger_than_the_road_is_found_again_and_again():
    found = proofs(lambda _, turn: 0.4 + 0.08 * turn, 30)
    assert found[0] < 3 and len(found) > 10


@pytest.mark.parametrize(
    "torque_of",
    [lambda *_: 0.0, lambda t, _: 1.5 * min(1, max(0, t - 20)), lambda _, turn: 0.5 - 0.3 * turn],
    ids=["no hand", "a body that sinks", "an arm that is dragged along"],
)
def test_nothing_lifeless_is(torque_of):
    assert not proofs(torque_of, 120)
