"""A vehicle whose yaw rate is no gyro's, as Autoware's and F1TENTH's often are."""

import math
from dataclasses import replace

import pytest

from collapse_drives import BUTTON, driven, of_type
from lanewarden.config import load_config
from lanewarden.perception.gyro import GyroCheck
from lanewarden.signals import VehicleState
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.sim.scenario import make_scenario

REPORTED = {
    "from the steering": lambda state: state.speed * math.tan(state.steering_angle) / 2.7,
    "with a wrong wheelbase": lambda state: state.speed * math.tan(state.steering_angle) / 2.05,
    "zero": lambda state: 0.0,
}


def stop_in_a_bend(reported, stiffness=1.0, sensors="ideal", **config):
    keys = {
        "road": {"radius": 350, "lanes": 1, "shoulder": 0},
        "ego": {"speed_kmh": 100, "stiffness_factor": stiffness},
        "driver": BUTTON,
    }
    tamper = of_type(VehicleState, lambda _, s: VehicleState(s.stamp, s.speed, reported(s), s.steering_angle))
    return driven(keys, sensors, tamper, **config)


@pytest.mark.parametrize("stiffness", [0.8, 1.2])
@pytest.mark.parametrize("kind", REPORTED)
def test_a_stop_in_a_bend_keeps_its_lane(kind, stiffness):
    run = stop_in_a_bend(REPORTED[kind], stiffness)
    run.assert_safe()
    assert run.least_dtlm(2) > 0.3
    assert not run.ever("failure", 2)


def test_a_rate_that_is_declared_to_follow_the_steering_is_not_used_however_it_looks():
    def smoothed(state):
        return round(REPORTED["with a wrong wheelbase"](state), 2)

    assert stop_in_a_bend(smoothed, vehicle={"yaw_rate": "steering"}).least_dtlm(2) > 0.3
    assert stop_in_a_bend(smoothed, vehicle={"yaw_rate": "gyro"}).least_dtlm(2) < 0


@pytest.mark.parametrize("noise", [0, 1])
def test_a_gyro_is_believed_throughout(noise):
    config = load_config()
    keys = {"duration": 12, "sensors": {"noise": noise}, "road": {"radius": 600}}
    weaving = {"ego": {"speed_kmh": 60}, "driver": [{"at": 3, "weave": {"amplitude": 0.4}}]}
    cycles = drive(make_scenario(keys | weaving, config), config)
    states = [signal for cycle in cycles for signal in cycle.sensed if isinstance(signal, VehicleState)]
    real, worked_out = GyroCheck(config), GyroCheck(config)
    assert all(real.measured(state) is state for state in states)
    copies = [worked_out.measured(replace(each, yaw_rate=REPORTED["from the steering"](each))) for each in states]
    assert all(state.yaw_rate is None for state in copies[200:])
