"""Who counts as a driver, with the whole stack in the loop."""

import math
import random
from dataclasses import replace

import pytest

from collapse_drives import BUTTON, driven, of_type
from lanewarden.signals import DriverControls

LIMP = [{"at": 2, "unresponsive": True}]


def added(torque):
    return of_type(
        DriverControls, lambda truth, each: replace(each, steering_torque=each.steering_torque + torque(truth.t))
    )


@pytest.mark.parametrize(
    "road",
    [{"kicks": {}}, {"kicks": {"torque": 2.5, "duration": 0.08, "interval": 0.7}}, {"roughness": 0.15, "kicks": {}}],
    ids=["kicks", "potholes", "rough"],
)
def test_the_road_is_no_driver(road):
    assert driven({"duration": 22, "road": road, "driver": LIMP}).first("rmf") <= 2 + 20


@pytest.mark.parametrize(
    "torque",
    [
        lambda t: 0.85 * (t % 2.1 < 0.03),
        lambda t: 0.4 * math.sin(2 * math.pi * 9 * t),
        lambda t: random.Random(t).gauss(0, 0.15),
    ],
    ids=["kicks", "shimmy", "noise"],
)
def test_nor_is_a_sensor_that_shakes(torque):
    assert driven({"duration": 22, "driver": LIMP}, tamper=added(torque)).first("rmf") <= 2 + 20


@pytest.mark.parametrize(("torque", "frequency"), [(1.0, 2.0), (3.0, 2.5), (2.0, 6.0), (5.0, 3.0), (2.5, 1.2)])
def test_nor_is_a_convulsion(torque, frequency):
    drive = driven({"driver": [{"at": 2, "convulse": {"torque": torque, "frequency": frequency, "duration": 70}}]})
    drive.assert_safe()
    assert drive.first("rmf") <= 2 + 16 and len(drive.trace.spans(drive.trace.on("rmf"))) == 1


@pytest.mark.parametrize("kmh", [30, 110])
@pytest.mark.parametrize("road", [{}, {"radius": 700, "roughness": 0.06, "kicks": {}}], ids=["smooth", "rough bend"])
def test_a_third_of_the_usual_torque_is_a_driver(kmh, road):
    drive = driven({"duration": 45, "road": road, "ego": {"speed_kmh": kmh, "hand_torque_factor": 1 / 3}})
    assert not any(drive.ever(flag) for flag in ("rmf", "guard", "optical", "acoustic"))


def test_a_hand_that_is_lighter_than_the_road_is_rough_gets_the_wheel_back_from_the_guard():
    lean = added(lambda t: 0.14 * math.sin(1.2 * (t - 11)) * (t > 11))
    drive = driven({"duration": 20, "road": {"roughness": 0.06}, "driver": LIMP}, tamper=lean)
    assert drive.first("guard") < 11 and not drive.ever("rmf") and not drive.snapshots[800].warnings.guard


def test_a_third_of_the_signal_noise_and_all_is_a_driver():
    light = of_type(DriverControls, lambda _, each: replace(each, steering_torque=each.steering_torque / 3))
    assert not driven({"duration": 40}, tamper=light).ever("optical")


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_stuck_stalk_takes_the_car_no_further_than_the_next_lane(side):
    collapse = {
        "at": 2,
        "slump": {"torque": 0.7 if side == "left" else -0.7},
        "indicate": {"side": side, "duration": 99},
    }
    driven({"road": {"lanes": 2, "shoulder": 0}, "ego": {"lane": 2}, "driver": [collapse]}).assert_safe()


@pytest.mark.parametrize("at", [5.0, 20.0], ids=["moving", "at rest"])
@pytest.mark.parametrize(
    "spasm", [{"slump": {"brake": 0.9}}, {"steer": {"torque": 5, "duration": 0.35}}], ids=["brake", "wheel"]
)
def test_a_stop_that_was_ended_starts_again_while_the_signs_go_on(at, spasm):
    keys = {"road": {"lanes": 3, "markings": {"between": "solid"}}, "ego": {"lane": 2, "speed_kmh": 60}}
    drive = driven(keys | {"duration": at + 25, "driver": [*BUTTON, {"at": at} | spasm]}, linger=None)
    (_, ended), (again, _) = drive.trace.spans(drive.trace.on("rmf"))
    assert at < ended < at + 1 and ended + 5 < again < ended + 9
    drive.assert_safe()


def test_it_does_not_for_a_driver_who_drives_on():
    back = {"at": 5, "unresponsive": False, "speed_kmh": 100, "pedal": {"brake": 0.4, "duration": 0.4}}
    drive = driven({"duration": 25, "road": {"shoulder": 0}, "driver": [*BUTTON, back]})
    assert not drive.ever("rmf", 5.6) and not drive.ever("acoustic", 5.6)


@pytest.mark.parametrize("kmh", [15, 50, 100])
def test_a_car_that_a_limp_foot_has_stopped_is_held_with_hazard_lights(kmh):
    driven({"ego": {"speed_kmh": kmh}, "driver": [{"at": 2, "slump": {"brake": 0.5}}]}).assert_safe()


def test_a_driver_who_has_stopped_at_a_red_light_may_rest():
    script = [{"at": 0, "eyes": "open"}, {"at": 1, "speed_kmh": 0}, {"at": 9, "unresponsive": True, "eyes": "closed"}]
    assert not driven({"duration": 40, "ego": {"speed_kmh": 40}, "driver": script}).ever("optical")


def test_looking_away_adds_up_across_single_good_frames():
    glimpses = [{"at": 2 + index / 10, "eyes": "no_face" if index % 10 else "open"} for index in range(1, 200)]
    drive = driven({"duration": 16, "driver": [{"at": 0, "eyes": "open"}, *LIMP, *glimpses]})
    assert drive.said("face lost and no input: take over") < 2 + 7.5


def test_a_convulsing_driver_whose_foot_has_stopped_the_car_is_not_let_off():
    fit = {"at": 2, "slump": {"brake": 0.5}, "convulse": {"torque": 2.7, "frequency": 1.9, "duration": 70}}
    driven({"duration": 20, "ego": {"speed_kmh": 28}, "driver": [fit]}).assert_safe()


def test_a_wheel_that_centres_itself_at_a_crawl_is_no_driver():
    script = [{"at": 1, "change_lane": {"side": "left"}}, {"at": 4, "slump": {"torque": 0.1, "accelerator": 0.3}}]
    road = {"lanes": 1, "two_way": True, "type": "rural", "markings": {"offside": "dashed"}}
    driven({"road": road, "ego": {"lane": 1, "speed_kmh": 7}, "driver": script}).assert_safe()


def test_a_stalk_that_is_knocked_on_in_a_bend_does_not_let_the_car_run_off_it():
    collapse = {"at": 4, "slump": {}, "indicate": {"side": "left", "duration": 99}}
    road = {"lanes": 2, "lane_width": 3.5, "radius": -260}
    driven({"road": road, "ego": {"speed_kmh": 60}, "driver": [collapse]}).assert_safe()
