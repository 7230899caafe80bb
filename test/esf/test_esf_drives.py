"""Emergency steering in closed loop, judged from the truth."""

from dataclasses import replace

import pytest
from esf_drives import (
    BESIDE,
    COASTING,
    IN_THE_WAY,
    breaches,
    clearance,
    driven,
    moved,
    said,
    spans,
    without,
    without_lines,
)

from lanewarden.signals import Lanes

DRIFT = {"at": 3, "drift": {"side": "left", "lateral_speed": 0.5}}
CHANGE = {"at": 2, "change_lane": {"side": "left"}}
UNPAINTED = {"lanes": 3, "markings": {"between": "none"}}


def drifts_at_us(distance, lateral_speed=0.6, at=2):
    return {"at": at, "drift": {"side": "right", "distance": distance, "lateral_speed": lateral_speed}}


def avoided(run):
    assert len(spans(run, "esf")) == 1
    assert clearance(run) >= 0.3
    assert breaches(run) == []
    assert not run.trace.on("failure").any()


@pytest.mark.parametrize("name", ["esf-lane-change", "esf-oncoming", "esf-neighbour", "esf-obstacle"])
def test_a_shipped_scenario_ends_clear_and_would_not_without_it(name):
    run = driven(name)
    avoided(run)
    assert said(run, "clear of the danger") and not spans(run, "csf")
    off = driven(name, esf={"vehicles": False, "obstacles": False}, lane_keep={"correct": False})
    assert off.trace.on("contact").any()


@pytest.mark.parametrize("action", [DRIFT, CHANGE], ids=["drift", "lane change"])
@pytest.mark.parametrize("ego", [{}, {"plant": "commonroad-2"}, {"load": "laden", "steering_delay": 0.3}], ids=str)
def test_it_steers_back_from_a_vehicle_that_keeps_our_pace(action, ego):
    avoided(driven({"duration": 10, "ego": ego, "driver": [action], "traffic": [BESIDE]}))


def test_a_model_car_does_the_same():
    change = {"at": 2, "change_lane": {"side": "left", "lateral_speed": 0.07}}
    run = driven({"duration": 10, "ego": {"speed_kmh": 6}, "driver": [change], "traffic": [BESIDE]}, profile="scale10")
    assert spans(run, "esf") and clearance(run) >= 0.03


def test_it_steers_back_when_a_lane_change_is_already_under_way():
    fast = {"kind": "motorcycle", "lane": 2, "offset": 0.5, "gap": -155, "speed_kmh": 170, "reacts": False}
    run = driven({"duration": 13, "driver": [CHANGE], "traffic": [fast]})
    assert run.trace["dtlm_left"][run.trace.index(spans(run, "esf")[0][0])] < -0.3
    avoided(run)


@pytest.mark.parametrize(
    "other",
    [BESIDE | {"lane": 3}, {"lane": 2, "gap": -15}, {"lane": 2, "gap": 10}, {"lane": 2, "gap": -6, "speed_kmh": 120}],
    ids=["two lanes over", "behind", "ahead", "just past"],
)
def test_a_lane_change_that_fits_is_left_alone(other):
    run = driven({"duration": 9, "road": {"lanes": 3}, "driver": [CHANGE], "traffic": [other]})
    assert moved(run) > 3.4 and not run.trace.on("optical").any()


def test_a_vehicle_that_moves_up_into_the_next_lane_is_left_alone():
    other = BESIDE | {"lane": 3, "actions": [{"at": 1, "lane": 2}]}
    assert not driven({"duration": 6, "road": {"lanes": 3}, "traffic": [other]}).trace.on("optical").any()


def test_a_driver_who_brakes_for_an_obstacle_is_left_alone():
    assert not driven({"duration": 12, "traffic": [IN_THE_WAY | {"gap": 220}]}).trace.on("optical").any()


@pytest.mark.parametrize(("field", "error"), [("slope", -0.004), ("curvature", -7e-5)])
def test_a_slight_error_of_the_camera_does_not_hide_the_way_round_a_far_obstacle(field, error):
    def misjudged(signal):
        lines = {side: getattr(signal, side) for side in ("left", "right") if isinstance(signal, Lanes)}
        return replace(
            signal, **{s: replace(line, **{field: getattr(line, field) + error}) for s, line in lines.items()}
        )

    keys = {"duration": 9, "ego": {"speed_kmh": 130}, "driver": [COASTING], "sensors": {"noise": 0.3}}
    avoided(driven(keys | {"traffic": [IN_THE_WAY | {"offset": -1.5, "gap": 150}]}, misjudged))


def test_braking_hard_does_not_take_the_obstacle_out_of_mind():
    keys = {"duration": 9, "ego": {"speed_kmh": 70}, "traffic": [IN_THE_WAY | {"offset": -1.5, "gap": 97}]}
    run = driven(keys | {"driver": [COASTING, {"at": 3.4, "pedal": {"brake": 0.9, "duration": 1.2}}]})
    assert run.trace["accel"].min() < -6 and run.trace.between(5, 6.5)["d"].min() - run.trace["d"][0] > 0.55


def test_it_keeps_within_the_marking_even_if_that_means_contact():
    run = driven({"duration": 9, "traffic": [BESIDE | {"actions": [drifts_at_us(3.6, 1.2)]}]})
    assert spans(run, "esf") and run.trace.on("contact").any()
    assert breaches(run) == []


def test_it_does_not_steer_into_a_vehicle_on_the_other_side():
    others = [BESIDE | {"lane": 3, "actions": [drifts_at_us(1.7)]}, BESIDE | {"lane": 1, "offset": 0.95}]
    run = driven({"duration": 8, "road": {"lanes": 3}, "ego": {"lane": 2}, "traffic": others})
    assert spans(run, "esf") and 0.2 < moved(run) < 0.55


def test_it_moves_over_for_an_oncoming_vehicle_that_straddles_the_line():
    other = {"lane": 2, "gap": 220, "offset": -1.85}
    keys = {"duration": 10, "road": {"lanes": 1, "two_way": True}, "ego": {"speed_kmh": 70}, "driver": [COASTING]}
    avoided(driven(keys | {"traffic": [other]}))


def test_without_a_marking_it_intervenes_once_and_then_only_warns():
    other = BESIDE | {"lane": 3, "actions": [drifts_at_us(1.8), drifts_at_us(1.0, at=16)]}
    run = driven({"duration": 20, "road": UNPAINTED, "ego": {"lane": 2}, "traffic": [other]})
    assert len(spans(run, "esf")) == 1 and breaches(run) == []
    assert said(run, "only one intervention")


@pytest.mark.parametrize(
    "keys",
    [
        {"driver": [DRIFT], "traffic": [BESIDE]},
        {"driver": [CHANGE], "traffic": [BESIDE]},
        {"traffic": [BESIDE | {"actions": [drifts_at_us(1.9)]}]},
        {"driver": [COASTING], "traffic": [IN_THE_WAY | {"offset": -1.7}]},
    ],
    ids=["drift", "lane change", "neighbour", "obstacle"],
)
def test_it_acts_with_no_line_in_view_at_all(keys):
    run = driven({"duration": 11, "road": UNPAINTED, "ego": {"speed_kmh": 80}} | keys, without_lines)
    ((start, end),) = spans(run, "esf")
    assert clearance(run) >= 0.3
    d = run.trace.between(start, end)["d"]
    assert abs(d[-1] - d[0]) <= 0.75 and (d[0] - d).max() <= 0.75


@pytest.mark.parametrize("fitted", ["vehicles", "obstacles"])
def test_each_type_can_be_on_alone(fitted):
    alone = {
        "esf": {"vehicles": False, "obstacles": False, fitted: True},
        "lane_keep": dict.fromkeys(("warn", "correct", "side_force", "split_grip"), False),
    }
    beside = driven({"duration": 6, "driver": [DRIFT], "traffic": [BESIDE]}, **alone)
    ahead = driven({"duration": 4, "driver": [COASTING], "traffic": [IN_THE_WAY]}, **alone)
    assert [bool(spans(run, "esf")) for run in (beside, ahead)] == [fitted == "vehicles", fitted == "obstacles"]


def test_a_vehicle_without_a_torque_sensor_is_only_warned():
    run = driven({"duration": 4, "driver": [COASTING], "traffic": [IN_THE_WAY]}, without("steering_torque"))
    assert said(run, "collision warning: an obstacle ahead, and no driver torque") and not spans(run, "esf")


@pytest.mark.parametrize("lost", ["objects", "camera"])
def test_it_fades_when_a_sensor_is_lost(lost):
    run = driven({"duration": 5, "driver": [COASTING], "traffic": [IN_THE_WAY], "faults": [{"at": 2.5, lost: "lost"}]})
    ((start, end),) = spans(run, "esf")
    assert start < 2.5 < end < 4.0 and run.trace.on("failure")[-1]
    assert (run.trace.between(2.5, 3.5)["support_torque"] > 0).all()


def test_it_steers_round_one_obstacle_on_each_side():
    obstacles = [IN_THE_WAY, IN_THE_WAY | {"offset": 1.7, "gap": 220}]
    run = driven({"duration": 13, "driver": [COASTING], "traffic": obstacles})
    assert clearance(run) >= 0.3 and breaches(run) == []


def test_a_lane_change_without_the_indicator_is_no_emergency_while_the_other_is_far_off():
    change = {"at": 2, "change_lane": {"side": "left", "indicator": 0}}
    run = driven({"duration": 5, "driver": [change], "traffic": [{"lane": 2, "gap": -50, "speed_kmh": 118}]})
    assert spans(run, "csf") and not spans(run, "esf")
