"""Lane keeping in closed loop, judged from the truth."""

from dataclasses import replace
from itertools import groupby, pairwise

import pytest

from lanewarden.config import load_config
from lanewarden.signals import SteeringSource
from lanewarden.stack import Stack
from lanewarden_lab.campaigns import drift, drift_cases, drift_judge, quiet
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_lab.simulation import close_loop, drive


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


def named(case):
    keys = case["scenario"]
    return " ".join(
        map(str, (*keys["ego"].values(), keys["road"].get("radius", ""), *keys["driver"][0]["drift"].values()))
    )


REGULATION, EXTENDED = list(drift_cases.regulation_grid()), list(drift_cases.extended_grid())


@pytest.mark.parametrize("case", REGULATION[::5], ids=named)
def test_a_sample_of_the_regulation_grid_passes(case):
    assert drift.run_case(case)["failed"] == []


def test_a_sample_of_the_extended_grid_passes():
    """At 130 km/h and 2 m/s², a correction comes before an outward drift can reach 0.7 m/s."""
    failures = [name for case in EXTENDED[::5] for name in drift.run_case(case)["failed"]]
    assert failures in ([], [drift_judge.INVALID])


@pytest.mark.parametrize("case", [REGULATION[63], REGULATION[-1], EXTENDED[41], EXTENDED[56]], ids=named)
def test_with_the_camera_in_the_loop(case):
    assert drift.run_case(case | {"sensors": "camera"})["failed"] == []


@pytest.mark.parametrize("car", [1, 2, 3])
@pytest.mark.parametrize(("kmh", "errors"), [(72, 0), (130, 5)])
def test_on_a_plant_that_we_did_not_write(car, kmh, errors):
    ego = {"plant": f"commonroad-{car}"} | drift_cases.MODEL_ERRORS[errors]
    assert drift.run_case(drift_cases.drift_case(kmh, 0.3, "left", 0.0, {}, ego))["failed"] == []


def test_a_coach_stays_off_the_line():
    assert drift.run_case(drift_cases.drift_case(72, 0.3, "left", 0.0, {}, {}) | {"profile": "coach"})["failed"] == []


@pytest.mark.parametrize(
    ("settings", "ego", "breach"),
    [
        ({"lane_keep": {"correct": False}}, {}, "LK3: DTLM"),
        ({"lane_keep": {"warn": False}}, {}, "LK1: no warning before the line"),
        ({"vehicle": {"steering_delay": 0.02}}, {"steering_delay": 1.0}, "LK3: DTLM"),
    ],
)
def test_the_judge_catches_a_broken_stack(settings, ego, breach):
    case = drift_cases.drift_case(100, 0.5, "left", 0.0, {}, ego) | {
        "config": settings | {"driver": {"enabled": False}}
    }
    assert breach in drift.run_case(case)["failed"]


@pytest.mark.parametrize(
    ("name", "limit", "step", "breach"),
    [
        ("drift", 0.45, -0.001, drift_judge.INVALID),
        ("least_dtlm", 0.0, -0.001, "LK3: DTLM"),
        ("corrections", 1, 1, "LK3: bounced"),
        ("lateral_accel", 3.0, 0.01, "LK15: lateral acceleration"),
        ("jerk", 5.0, 0.01, "LK15: jerk"),
        ("wheel_speed", 35.0, 0.1, "LK15: steering wheel speed"),
        ("return_speed", 0.5, 0.01, "LK15: return speed"),
    ],
)
def test_the_judge_passes_a_figure_at_its_limit_and_fails_it_one_step_past(name, limit, step, breach):
    good = drift_judge.DriftFigures(0.5, 0.2, 0.5, 1, 1.0, 1.0, 10.0, 0.1)
    verdicts = [
        drift_judge.breaches(replace(good, **{name: value}), 20, 0.5, 0.0, True) for value in (limit, limit + step)
    ]
    assert verdicts == [[], [breach]]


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
def test_attentive_driving_raises_no_alarm(seed):
    result = quiet.run_case({"seed": seed, "metres": 2500, "sensors": "ideal", "timing": "normal"})
    assert result["lane_changes"] > 0 and result["lane_share"] > 0.99
    assert result["alarms"] == []


def test_the_camera_does_not_follow_an_exit_on_the_inside_of_a_bend():
    road = {"radius": -380, "exits": [70]}
    cycles = driven({"duration": 7, "road": road, "ego": {"speed_kmh": 79}}, sensors="camera")
    errors = [abs(cycle.snapshot.lane_keep.dtlm_left - cycle.truth.dtlm_left) for cycle in cycles[50:]]
    assert max(errors) < 0.1
    assert not any(steers(cycle) or cycle.snapshot.warnings.failure for cycle in cycles)
