"""The guard: when it takes charge, what it does and does not do, and how it gives way."""

import pytest

from collapse_drives import driven
from lanewarden.config import load_config
from lanewarden.display.events import EventWatcher
from lanewarden.display.lamps import lamps_of
from lanewarden.signals import SteeringSource
from lanewarden_lab.assess.procedures.collapses import collapse_case

LIMP = {"at": 2, "unresponsive": True}
SLOWER = {"gap": 100, "speed_kmh": 72}
TRAILER = [{"at": 0, "trailer": True}]


@pytest.mark.parametrize("torque", [1.8, -1.8, 0.6])
@pytest.mark.parametrize(("kmh", "modes"), [(6, []), (30, []), (130, []), (100, TRAILER)])
def test_it_holds_the_lane_at_any_speed_and_with_a_trailer(kmh, modes, torque):
    script = [{"at": 2, "slump": {"torque": torque}}]
    drive = driven({"duration": 10, "ego": {"speed_kmh": kmh}, "modes": modes, "driver": script})
    assert drive.ever("guard") and drive.least_dtlm() > 0
    assert not drive.ever("hazards") and not drive.ever("indicator")


def test_it_takes_a_bend_that_begins_as_a_correction_lets_go_of_a_limp_driver():
    drive = driven(collapse_case(load_config(), 900938).scenario | {"duration": 17})
    assert drive.first("csf") < drive.said("nobody steers into the bend") and drive.least_dtlm() > 0


def test_it_keeps_its_distance_from_a_slower_lorry_and_gains_no_speed_under_a_resting_foot():
    lorry = {"kind": "lorry", "gap": 170, "speed_kmh": 70}
    drive = driven(
        {"ego": {"speed_kmh": 110}, "traffic": [lorry], "driver": [{"at": 1, "slump": {"accelerator": 0.6}}]}
    )
    drive.assert_safe()
    assert drive.first("guard_brakes") < drive.first("rmf") - 3 and drive.trace.between(1.5, 70)["accel"].min() > -4


def test_it_slows_for_a_bend_that_is_too_sharp():
    road = {"lanes": 1, "shoulder": 0, "bends": [{"s": 130, "radius": 190}]}
    drive = driven({"duration": 11, "road": road, "driver": [LIMP]})
    assert drive.said("slowing for a bend") and drive.least_dtlm() > -0.1 and not drive.ever("rmf")


@pytest.mark.parametrize("answers", [False, True])
def test_it_brakes_for_a_collision_only_if_its_warning_goes_unanswered(answers):
    script = [{"at": 0.5, "unresponsive": True}] + [{"at": 3.8, "pedal": {"brake": 0.6, "duration": 5}}] * answers
    drive = driven(
        {"duration": 9, "ego": {"speed_kmh": 80}, "traffic": [{"gap": 150, "speed_kmh": 0}], "driver": script}
    )
    warned = drive.said("collision warning: a vehicle ahead")
    assert warned < 150 / 22.2 - 2.5 and drive.first("acoustic") == warned and drive.first("contact") is None
    assert drive.first("guard_brakes") == (None if answers else pytest.approx(warned + 0.6, abs=0.03))


@pytest.mark.parametrize(
    ("action", "within"),
    [
        ({"unresponsive": False}, 1.5),
        ({"steer": {"torque": 1.2, "duration": 0.5}}, 0.35),
        ({"steer": {"torque": -2.6, "ramp": 1.0, "duration": 1.1}}, 1.1),
        ({"pedal": {"brake": 0.2}}, 0.1),
        ({"pedal": {"accelerator": 0.3}}, 0.1),
    ],
    ids=["drives", "nudges", "pushes slowly", "brakes", "accelerates"],
)
def test_it_gives_way_at_once_to_a_driver_who(action, within):
    drive = driven({"duration": 12, "driver": [LIMP, {"at": 10} | action]})
    lit = [each.warnings.guard for each in drive.snapshots]
    assert lit[499] and not lit[round((10 + within) * 50)]


def test_a_body_that_sinks_on_to_the_wheel_later_does_not_shake_it_off():
    drive = driven({"duration": 14, "driver": [LIMP, {"at": 10, "slump": {"torque": 1.8}}]})
    assert all(each.warnings.guard for each in drive.snapshots[499:]) and drive.least_dtlm(10) > 0.4


@pytest.mark.parametrize("config", [{"guard": {"enabled": False}}, {"driver": {"enabled": False}}])
def test_it_can_be_switched_off(config):
    assert not driven({"duration": 12, "ego": {"speed_kmh": 30}, "driver": [LIMP]}, **config).ever("guard")


@pytest.mark.parametrize("keys", [{"steers": False}, {"brakes": False}], ids=str)
def test_and_so_can_either_half(keys):
    drive = driven({"duration": 10, "traffic": [SLOWER], "driver": [LIMP]}, guard=keys)
    last = drive.snapshots[-1]
    assert (last.guard.steering is not None, last.command.controls_speed) == (
        "steers" not in keys,
        "brakes" not in keys,
    )


def test_with_lane_keeping_switched_off_it_waits_until_the_driver_has_been_asked():
    script = [{"at": 0.1, "press": {"button": "lane_keep", "duration": 2.2}}, {"at": 3, "drift": {"side": "left"}}]
    drive = driven({"duration": 12, "road": {"lanes": 3}, "driver": script})
    assert drive.first("guard") > drive.said("please respond") and drive.least_dtlm() < 0


def test_it_asks_for_no_less_than_aebs_and_leaves_the_wheel_to_a_function_that_steers():
    modes = [{"at": 9, "aebs_active": True}, {"at": 10, "aebs_active": False, "other_steering": True}]
    drive = driven({"duration": 11.5, "traffic": [SLOWER], "modes": modes, "driver": [LIMP]})
    commands = [each.command for each in drive.snapshots]
    assert -3.7 < commands[445].accel < 0 and commands[445].steering_source is SteeringSource.CSF
    assert all(command.accel <= -3.7 for command in commands[460:500])
    assert commands[-1].steering_source is SteeringSource.NONE and commands[-1].controls_speed


def test_it_has_a_lamp_and_tells_its_story():
    drive = driven({"duration": 17, "traffic": [SLOWER], "driver": [LIMP]})
    watcher = EventWatcher()
    kinds = [event.kind for index, each in enumerate(drive.snapshots) for event in watcher.update(index / 50, each, 20)]
    assert [kind for kind in dict.fromkeys(kinds) if kind.startswith(("guard", "stop_start"))] == [
        *("guard", "guard_braking", "guard_end", "stop_start")
    ]
    assert {lamp.label for lamp in lamps_of(drive.snapshots[500]) if lamp.lit} >= {"GUARD", "VISUAL", "STEERING"}


def test_at_the_last_moment_it_waits_less_for_an_answer():
    standing, slump = {"gap": 265.3, "speed_kmh": 0}, {"at": 4.5, "slump": {"torque": 0.93}}
    keys = {"duration": 14, "seed": 530, "road": {"radius": 1187}, "ego": {"speed_kmh": 105.4}}
    drive = driven(keys | {"traffic": [standing], "driver": [slump]})
    assert drive.first("guard_brakes") == pytest.approx(drive.said("collision warning") + 0.2, abs=0.03)
    assert drive.first("contact") is None


def test_on_a_wide_road_with_no_dividers_it_holds_the_car_where_it_is():
    road = {"lanes": 3, "markings": {"between": "none"}}
    drive = driven({"duration": 14, "road": road, "ego": {"lane": 2, "speed_kmh": 60}, "driver": [LIMP]})
    held = drive.trace.between(drive.first("guard"))["d"]
    assert abs(held - held[0]).max() < 0.4


def test_a_body_that_sinks_on_to_the_wheel_in_a_brisk_lane_change_is_not_taken_for_that_change():
    script = [{"at": 1, "change_lane": {"side": "left"}}, {"at": 2.7, "slump": {"torque": 1.8}}]
    assert driven({"duration": 8, "driver": script}).trace.on("on_road").all()


def test_it_allows_for_a_cruise_control_that_gains_speed_towards_a_standing_car():
    keys = {"road": {"radius": -280}, "ego": {"speed_kmh": 43}, "traffic": [{"speed_kmh": 0}]}
    assert not driven(keys | {"duration": 8, "driver": [{"at": 3.6, "slump": {}}]}).ever("contact")


def test_once_it_has_had_to_steer_it_brakes_for_a_standing_car_without_waiting_for_an_answer():
    keys = {"road": {"lanes": 1, "shoulder": 0.6}, "ego": {"speed_kmh": 36}, "traffic": [{"gap": 68, "speed_kmh": 0}]}
    assert not driven(keys | {"duration": 9, "driver": [{"at": 4.3, "slump": {"torque": 1.5}}]}).ever("contact")


def test_a_car_that_it_has_braked_to_rest_before_the_request_still_gets_the_stop():
    drive = driven(collapse_case(load_config(), 1700240).scenario | {"duration": 20})
    assert drive.ever("hazards")


def test_a_correction_on_a_rough_road_does_not_put_off_its_braking_for_a_queue():
    assert not driven(collapse_case(load_config(), 1800881).scenario | {"duration": 19}).ever("contact")


def test_a_weight_that_slowly_unwinds_the_wheel_at_a_crawl_is_no_driver():
    drive = driven(collapse_case(load_config(), 1800815).scenario | {"duration": 9, "traffic": []})
    assert drive.first("guard") < 8


def test_it_does_not_brake_to_rest_in_the_way_of_oncoming_traffic():
    assert not driven(collapse_case(load_config(), 2100907).scenario | {"duration": 13}).ever("contact")


def test_a_signal_towards_a_verge_is_no_intention_once_the_driver_is_quiet():
    assert driven(collapse_case(load_config(), 1800364).scenario | {"duration": 8}).trace.on("on_road").all()


def test_it_brakes_when_the_bend_leaves_too_little_steering_to_turn_back():
    drive = driven(collapse_case(load_config(), 1800821).scenario | {"duration": 11})
    assert drive.said("runs wide") and drive.trace.on("on_road").all()


@pytest.mark.parametrize(("lanes", "moves_over"), [(1, False), (2, True)])
def test_with_no_map_it_does_not_settle_in_a_lane_that_may_be_the_oncoming_one(lanes, moves_over):
    road = {"lanes": 1, "two_way": True, "markings": {"offside": "dashed"}} if lanes == 1 else {"lanes": 3}
    script = [{"at": 1, "indicate": {"side": "left", "duration": 9}}, {"at": 2, "slump": {"torque": 1.4}}]
    keys = {"duration": 9, "road": road, "ego": {"lane": lanes, "speed_kmh": 55}, "driver": script}
    d = driven(keys | {"faults": [{"at": 0, "road": "lost"}]}).trace["d"]
    assert (d[-1] - d[0] > 2) == moves_over


@pytest.mark.parametrize("lane_from_map", [True, False])
def test_after_a_collapse_in_the_oncoming_lane_the_stop_goes_back_to_ours(lane_from_map):
    road = {"lanes": 1, "two_way": True, "shoulder": 1.0, "markings": {"offside": "dashed"}}
    script = [{"at": 1, "change_lane": {"side": "left"}}, {"at": 8, "unresponsive": True, "eyes": "closed"}]
    keys = {"road": road, "ego": {"speed_kmh": 80}, "sensors": {"lane_from_map": lane_from_map}, "driver": script}
    drive = driven(keys | {"traffic": [{"lane": 2, "gap": 1080, "speed_kmh": 80}]})
    drive.assert_safe()
    assert drive.trace["d"].max() > 5 and drive.trace["d"][-1] < 2.5


def collapse_in_a_lane_change(seed, kmh, lateral_speed, at, torque, **road):
    change = {"side": "left", "lateral_speed": lateral_speed, "gap": 1}
    script = [{"at": 1, "change_lane": change}, {"at": at, "slump": {"torque": torque}}]
    return {"seed": seed, "road": road, "ego": {"lane": 1, "speed_kmh": kmh}, "driver": script}


def test_a_lane_change_that_gathers_speed_in_the_new_lane_is_no_longer_meant():
    keys = collapse_in_a_lane_change(678, 127.3, 0.83, 4.5, 0.53, lanes=3, shoulder=1.3, radius=-1500, roughness=0.076)
    assert driven(keys | {"duration": 9}).trace["d"].max() < 8


def test_a_correction_that_lasts_on_a_rough_road_does_not_put_off_the_stop():
    road = {"radius": -1339, "bends": [{"s": 175.1, "radius": 1924}], "roughness": 0.06504, "shoulder": 1.17}
    drive = driven(collapse_in_a_lane_change(755, 110.7, 0.6505, 4.29, -0.6438, lanes=2, **road) | {"duration": 24.3})
    assert drive.trace.between(7, 14).on("csf").all() and drive.ever("hazards")


def test_a_stalk_that_is_still_on_after_a_lane_change_does_not_excuse_a_run_across_the_next_lane():
    road = {"lanes": 3, "radius": 1352, "bends": [{"s": 80, "radius": -870}], "shoulder": 2.4}
    drive = driven(collapse_in_a_lane_change(157, 110.4, 1.014, 5.88, 0.5, **road) | {"duration": 10})
    assert drive.trace.on("on_road").all()


def test_it_hurries_out_of_the_oncoming_lane():
    road = {"lanes": 1, "two_way": True, "lane_width": 3.37, "shoulder": 0.4, "markings": {"offside": "dashed"}}
    script = [{"at": 2.2, "change_lane": {"side": "left"}}, {"at": 3.83, "slump": {"torque": 1.3}}]
    drive = driven({"duration": 12, "road": road, "ego": {"speed_kmh": 67}, "driver": script})
    assert 1 < 0.02 * (drive.trace["d"] > 3.37).sum() < 4.5 and drive.trace.on("on_road").all()


def test_at_the_last_chance_a_body_that_still_sinks_does_not_hold_back_its_warning():
    keys = {"road": {"lanes": 1, "radius": -280, "shoulder": 1.5}, "ego": {"speed_kmh": 47.2}}
    keys |= {"traffic": [{"gap": 94, "speed_kmh": 0}], "driver": [{"at": 4.7, "slump": {"torque": -1.27}}]}
    assert not driven(keys | {"duration": 10}).ever("contact")


def test_it_brakes_for_a_rider_that_a_correction_is_steering_us_back_at():
    keys = {"duration": 11, "road": {"radius": 1754}, "ego": {"speed_kmh": 116}}
    keys |= {
        "driver": [{"at": 2.7, "unresponsive": True}],
        "traffic": [{"kind": "motorcycle", "gap": 250, "speed_kmh": 0}],
    }
    drive = driven(keys)
    assert drive.first("csf") < drive.first("guard_brakes") and not drive.ever("contact")


def test_the_indicator_does_not_excuse_a_body_that_steers_into_oncoming_traffic():
    road = {"lanes": 1, "two_way": True, "type": "rural", "lane_width": 3.2, "markings": {"offside": "dashed"}}
    script = [{"at": 1.9, "change_lane": {"side": "left", "gap": 1}}, {"at": 4.52, "slump": {"torque": 1.8}}]
    keys = {"duration": 8, "seed": 999, "road": road, "ego": {"speed_kmh": 65.7}, "driver": script}
    drive = driven(keys | {"traffic": [{"lane": 2, "gap": 250, "speed_kmh": 74}]})
    assert drive.first("guard") < 5.7 and not drive.ever("contact")


def test_the_indicator_does_not_excuse_a_body_that_veers_at_a_narrow_shoulder():
    keys = {"duration": 8, "road": {"shoulder": 1.9, "crossfall": -0.0095}, "ego": {"mass_factor": 0.89}}
    drive = driven(keys | {"driver": [{"at": 2.935, "slump": {"torque": -1.8}, "indicate": {"side": "right"}}]})
    assert drive.trace.on("on_road").all()


@pytest.mark.parametrize(
    ("seed", "road", "bend", "kmh", "lateral_speed", "at", "torque"),
    [
        (890, {"lanes": 3, "roughness": 0.0291}, {"s": 77.96, "radius": -1643}, 120.5, 1.008, 3.779, 0.3686),
        (729, {"lanes": 2, "roughness": 0.01744}, {"s": 101.7, "radius": -1426}, 116.9, 0.8601, 5.022, -0.6195),
    ],
    ids=["through the last lane", "out of the last lane"],
)
def test_a_signalled_move_that_heads_off_the_paving_is_soon_in_doubt(seed, road, bend, kmh, lateral_speed, at, torque):
    change = {"at": 1, "change_lane": {"side": "left", "lateral_speed": lateral_speed, "gap": 1}}
    keys = {"duration": 10, "seed": seed, "road": road | {"bends": [bend]}, "ego": {"lane": 2, "speed_kmh": kmh}}
    assert driven(keys | {"driver": [change, {"at": at, "slump": {"torque": torque}}]}).trace.on("on_road").all()


@pytest.mark.parametrize("kmh", [18, 40])
def test_a_weight_that_turns_the_car_away_from_the_only_line_is_stopped(kmh):
    road = {"lanes": 1, "two_way": True, "type": "rural", "markings": {"offside": "none"}}
    keys = {"duration": 12, "road": road, "ego": {"speed_kmh": kmh}, "driver": [{"at": 3, "slump": {"torque": 1.0}}]}
    drive = driven(keys)
    assert drive.ever("guard") and drive.trace["d"].max() - drive.trace["d"][0] < 3


def test_it_brakes_at_once_where_a_bend_leaves_no_steering_to_spare():
    keys = {
        "duration": 11,
        "road": {"shoulder": 2.1, "bends": [{"s": 88.65, "radius": 450}]},
        "ego": {"speed_kmh": 130},
    }
    assert driven(keys | {"driver": [{"at": 4, "slump": {"torque": -1.8}}]}).trace.on("on_road").all()


@pytest.mark.parametrize(
    ("seed", "road", "kmh", "lateral_speed", "at", "torque"),
    [
        (463, {"roughness": 0.03584, "radius": -1410}, 59.27, 1.066, 3.816, 1.746),
        (891, {"roughness": 0.05282, "radius": 1866}, 61.96, 0.9403, 2.801, 1.624),
    ],
    ids=["on the line", "before the line"],
)
def test_a_weight_that_speeds_a_lane_change_up_is_caught_on_the_paving(seed, road, kmh, lateral_speed, at, torque):
    change = {"at": 1, "change_lane": {"side": "left", "lateral_speed": lateral_speed, "gap": 1}}
    keys = {"duration": 9, "seed": seed, "road": road | {"lanes": 3}, "ego": {"lane": 2, "speed_kmh": kmh}}
    assert driven(keys | {"driver": [change, {"at": at, "slump": {"torque": torque}}]}).trace.on("on_road").all()


def test_a_wheel_that_is_let_go_in_a_bend_ends_a_lane_change_that_runs_away():
    road = {
        "lanes": 3,
        "shoulder": 0.437,
        "roughness": 0.04385,
        "radius": 801.1,
        "bends": [{"s": 142.3, "radius": -1991}],
    }
    script = [{"at": 1, "change_lane": {"side": "right", "lateral_speed": 1.106, "gap": 1}}, {"at": 2.598, "slump": {}}]
    keys = {"duration": 8, "seed": 531, "road": road, "ego": {"lane": 2, "speed_kmh": 114.7}, "driver": script}
    assert driven(keys).trace.on("on_road").all()


def test_it_does_not_wait_to_be_sure_of_a_standing_motorcycle_until_it_is_too_late():
    flaws = {"ghosts": 7.408, "ghost_time": 0.9091, "dropouts": 2.325}
    traffic = [{"kind": "motorcycle", "lane": 2, "gap": 304.8, "speed_kmh": 0}, {"lane": 2, "gap": -74.11}]
    keys = {"duration": 12, "seed": 52, "ego": {"lane": 2, "speed_kmh": 123.4}, "sensors": {"objects": flaws}}
    drive = driven(keys | {"traffic": traffic, "driver": [{"at": 3.186, "unresponsive": True}]})
    assert drive.first("contact") is None and drive.first("acoustic", 5) < 6.8


def test_a_still_driver_who_signals_is_kept_from_traffic_that_is_yet_far_off():
    road = {"lanes": 1, "two_way": True, "type": "rural", "lane_width": 3.416, "markings": {"offside": "dashed"}}
    slump = {"at": 4.525, "slump": {"torque": 0.4453, "accelerator": 0.4386}}
    keys = {
        "duration": 16,
        "seed": 378,
        "road": road | {"shoulder": 0.4131, "bends": [{"s": 154.0, "radius": -705.2}]},
        "ego": {"speed_kmh": 63.52},
        "driver": [{"at": 2.84, "change_lane": {"side": "left", "gap": 1}}, slump],
        "faults": [{"at": 0, "road": "lost"}],
        "traffic": [{"lane": 2, "gap": 599.1, "speed_kmh": 82.97}],
    }
    assert driven(keys).first("contact") is None
