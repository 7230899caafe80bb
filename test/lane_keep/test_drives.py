"""Lane keeping in closed loop, judged from the truth."""

from itertools import groupby, pairwise

import pytest

from lanewarden.config import load_config
from lanewarden.signals import SteeringSource
from lanewarden.stack import Stack
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.procedures.drifts import drift_case
from lanewarden_lab.assess.procedures.suppression import attentive_case
from lanewarden_lab.assess.running import run_case
from lanewarden_lab.harness.closed_loop import close_loop, drive
from lanewarden_lab.measure.campaigns.lane_keep import MODEL_ERRORS, on_plant
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World


def driven(keys, profile="car", sensors="ideal"):
    config = load_config(profile, overrides={"driver": {"enabled": False}})
    return list(drive(make_scenario(keys, config), config, sensors))


def drifts(*times, side="right", speed=0.4, **keys):
    return [{"at": at, "drift": {"side": side, "lateral_speed": speed} | keys} for at in times]


def steers(cycle):
    return cycle.snapshot.command.steering_source is SteeringSource.CSF


def spans(cycles, test):
    """(start, length) in seconds."""
    groups = [list(group) for on, group in groupby(cycles, test) if on]
    return [(group[0].truth.t, len(group) / 50) for group in groups]


def least_dtlm(cycles):
    return min(min(cycle.truth.dtlm_left, cycle.truth.dtlm_right) for cycle in cycles)


def misses(procedure, case, profile="car", sensors="ideal"):
    result = run_case(all_procedures()[procedure], case, load_config(profile), sensors)
    assert result.checks
    return [check for check in result.checks if not check.passed]


def sample(procedure, every):
    cases = [case for case in all_procedures()[procedure].cases(load_config()) if case.sensors != "camera only"]
    return [pytest.param(procedure, case, id=case.name) for case in cases[1::every]]


@pytest.mark.parametrize(
    ("procedure", "case"),
    sample("lane-keep-range", 19) + sample("lane-keep-extended", 7) + sample("lane-keep-bends", 5),
)
@pytest.mark.long
def test_a_sample_of_the_sweeps_passes(procedure, case):
    assert misses(procedure, case) == []


@pytest.mark.parametrize(("kmh", "drift", "marking"), [(130, 0.3, "dashed"), (90, 0.7, "none")])
@pytest.mark.long
def test_with_the_camera_in_the_loop(kmh, drift, marking):
    assert misses("lane-keep-extended", drift_case(load_config(), kmh, drift, "right", marking), sensors="camera") == []


@pytest.mark.parametrize("car", [1, 2, 3])
@pytest.mark.parametrize(("kmh", "errors"), [(72, 0), (130, 5)])
def test_on_a_plant_that_we_did_not_write(car, kmh, errors):
    config = load_config()
    case = on_plant(drift_case(config, kmh, 0.3, "left"), config, f"commonroad-{car}", MODEL_ERRORS[errors])
    assert misses("lane-keep-range", case) == []


def test_a_coach_stays_off_the_line():
    assert misses("lane-keep-range", drift_case(load_config("coach"), 72, 0.3, "left"), "coach") == []


def test_the_car_is_left_parallel_and_does_not_bounce():
    cycles = driven({"duration": 25, "driver": drifts(2, speed=0.5)})
    ((start, length),) = spans(cycles, steers)
    after = [cycle.truth.d for cycle in cycles if cycle.truth.t >= start + length + 1]
    assert length < 7
    assert abs(after[100] - after[0]) / 2 < 0.04


@pytest.mark.parametrize("delay", [0.1, 0.25, 0.4])
@pytest.mark.parametrize("kmh", [70, 130])
def test_delay_offset_and_crossfall_cause_no_growing_oscillation(delay, kmh):
    ego = {"speed_kmh": kmh, "steering_delay": delay, "steering_offset_deg": 1.5}
    cycles = driven(
        {
            "duration": 30,
            "road": {"crossfall": 0.03},
            "sensors": {"noise": 0},
            "ego": ego,
            "driver": drifts(3, speed=0.3),
        }
    )
    late = [cycle.truth.d for cycle in cycles[-400:]]
    assert len(spans(cycles, steers)) == 1
    assert max(late) - min(late) < 0.02
    assert least_dtlm(cycles) > -0.1


def test_offset_crossfall_and_understeer_are_learned():
    config = load_config(overrides={"vehicle": {"understeer_gradient": 0.0005}})
    road = {"crossfall": 0.03, "bends": [{"s": 200, "radius": 500}, {"s": 500}]}
    world = World(
        make_scenario({"duration": 30, "road": road, "ego": {"steering_offset_deg": 1.5}}, config), config, "ideal"
    )
    stack = Stack(config)
    list(close_loop(world, stack, 1500))
    chassis = stack.functions["lane_keep"].follower.chassis
    assert chassis.steering_offset == pytest.approx(world.ego.steering.offset, rel=0.15)
    assert chassis.crossfall_accel == pytest.approx(-0.03 * 9.81, rel=0.1)
    assert chassis.understeer == pytest.approx(world.ego.plant.understeer, rel=0.15)


@pytest.mark.parametrize(("profile", "limit", "signal"), [("car", 10, "acoustic"), ("coach", 30, "haptic")])
def test_a_bend_with_hands_off_is_held_and_signalled(profile, limit, signal):
    keys = {"duration": limit + 6, "road": {"radius": 400}, "ego": {"speed_kmh": 80}}
    cycles = driven(keys | {"driver": [{"at": 1, "unresponsive": True}]}, profile)
    ((start, length),) = spans(cycles, steers)
    ((signalled, lasted),) = spans(cycles, lambda cycle: getattr(cycle.snapshot.warnings, signal))
    assert limit - 0.03 < signalled - start <= limit
    assert signalled + lasted == pytest.approx(start + length)
    assert any(cycle.snapshot.warnings.acoustic for cycle in cycles) == (profile == "car")
    assert least_dtlm(cycles) > 0


@pytest.mark.parametrize("torque", [-0.8, 0.4, 0.8])
def test_a_body_resting_on_the_wheel_does_not_end_the_hold_in_a_bend(torque):
    keys = {"duration": 16, "road": {"radius": 320}, "ego": {"speed_kmh": 90}}
    cycles = driven(keys | {"driver": [{"at": 1, "slump": {"torque": torque}}]})
    assert all(map(steers, cycles[250:]))
    assert least_dtlm(cycles) > 0


def test_three_drifts_sound_longer_each_time():
    cycles = driven({"duration": 70, "driver": drifts(4, 24, 44, hands_off=9)})
    corrections, sounds = spans(cycles, steers), spans(cycles, lambda cycle: cycle.snapshot.warnings.acoustic)
    assert [start for start, _ in sounds] == [start for start, _ in corrections[1:]]
    assert len(sounds) == 2 and sounds[1][1] >= sounds[0][1] + 10


@pytest.mark.parametrize("radius", [None, 400])
def test_the_driver_overrides_through_the_column_with_less_than_3_nm(radius):
    push = {"at": 5.2, "steer": {"torque": -2.9, "ramp": 1.0, "duration": 2.5}}
    cycles = driven(
        {"duration": 7.7, "road": {"radius": radius}, "ego": {"speed_kmh": 72}, "driver": [*drifts(2, speed=0.5), push]}
    )
    pushed = [cycle for cycle in cycles if cycle.truth.t >= 5.2]
    limits = [cycle.snapshot.command.torque_limit for cycle in pushed]
    assert limits[0] == 3.0 and limits[-1] == 0.0
    assert max(before - after for before, after in pairwise(limits)) < 0.061
    assert least_dtlm(pushed) < -0.3


@pytest.mark.parametrize(
    "action",
    [
        {"change_lane": {"side": "left", "lateral_speed": 0.6, "indicator": 1.5, "wait": 2.0}},
        {"change_lane": {"side": "left", "lateral_speed": 0.25}},
        {"weave": {"amplitude": 0.2, "period": 4}},
    ],
    ids=["a tap of the indicator", "a slow lane change", "a weave"],
)
def test_it_stays_silent_for(action):
    cycles = driven({"duration": 22, "driver": [{"at": 1} | action]})
    assert max(cycle.truth.d for cycle in cycles) > 2.0
    assert not any(steers(cycle) or cycle.snapshot.warnings.optical for cycle in cycles)


def test_a_lane_change_without_the_indicator_is_warned_of():
    change = {"at": 1, "change_lane": {"side": "left", "indicator": 0}}
    assert any(cycle.snapshot.warnings.departure for cycle in driven({"duration": 6, "driver": [change]}))


@pytest.mark.parametrize("radius", [400, -400])
def test_it_does_not_steer_after_a_line_that_peels_off(radius):
    road = {"radius": radius, "exits": [200]}
    cycles = driven(
        {"duration": 18, "road": road, "ego": {"speed_kmh": 80}, "driver": [{"at": 1, "unresponsive": True}]}
    )
    assert all(map(steers, cycles[150:]))
    assert least_dtlm(cycles[150:]) > 0.3


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long
def test_attentive_driving_raises_no_alarm(seed):
    case = attentive_case(load_config(), seed, 2500)
    assert case.params["lane_changes"] > 0
    assert misses("attentive-driving", case) == []


def test_the_camera_does_not_follow_an_exit_on_the_inside_of_a_bend():
    road = {"radius": -380, "exits": [70]}
    cycles = driven({"duration": 7, "road": road, "ego": {"speed_kmh": 79}}, sensors="camera")
    errors = [abs(cycle.snapshot.lane_keep.dtlm_left - cycle.truth.dtlm_left) for cycle in cycles[50:]]
    assert max(errors) < 0.1
    assert not any(steers(cycle) or cycle.snapshot.warnings.failure for cycle in cycles)
