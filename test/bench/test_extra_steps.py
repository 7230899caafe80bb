"""On the wall clock, lane keeping and the gate also step for each picture. That must not change how the car steers."""

import pytest

from lanewarden.config import load_config
from lanewarden.signals import SteeringSource
from lanewarden.stack import Stack
from lanewarden.units import CYCLE
from lanewarden_lab.harness.closed_loop import close_loop, cycle_count
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World


class HastyStack(Stack):
    """Steps once more, three quarters of a cycle after each new lane."""

    extra_at = None

    def step(self, now, sensed, frame=None):
        if self.extra_at is not None:
            super().step(self.extra_at, [])
        snapshot = super().step(now, sensed, frame)
        self.extra_at = now + 0.75 * CYCLE if any(signal is snapshot.lanes for signal in sensed) else None
        return snapshot


def correct_a_drift(stack_class):
    config = load_config()
    drift = {"at": 1, "drift": {"side": "left", "lateral_speed": 0.5}}
    scenario = make_scenario({"duration": 10, "sensors": {"rate": 30}, "driver": [drift]}, config)
    return list(close_loop(World(scenario, config, "ideal"), stack_class(config), cycle_count(scenario)))


def test_a_correction_takes_the_same_path_with_extra_steps():
    regular, hasty = correct_a_drift(Stack), correct_a_drift(HastyStack)
    assert any(cycle.snapshot.command.steering_source is SteeringSource.CSF for cycle in hasty)
    assert not any(cycle.snapshot.warnings.failure for cycle in hasty)
    assert [cycle.truth.d for cycle in hasty[:350]] == pytest.approx(
        [cycle.truth.d for cycle in regular[:350]], abs=0.05
    )
