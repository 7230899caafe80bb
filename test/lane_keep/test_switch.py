"""ELKS 6.1, 6.2 and 6.4: switching off, muting, the power cycle and the lamps."""

import math

import pytest

from bench_inputs import Bench, acted, straight_lanes
from lanewarden.signals import CameraHealth, DriverControls, LaneKeepState, VehicleState


def switched_off():
    bench = Bench()
    bench.function.switch.request_off(bench.now)
    bench.function.switch.confirm_off(bench.now)
    return bench


@pytest.mark.parametrize(("wait", "off"), [(4.98, True), (5.0, False)])
def test_switching_off_needs_a_confirmation_in_time(wait, off):
    bench = Bench()
    bench.function.switch.request_off(bench.now)
    assert not any(request.deactivated for request in bench.run(wait))
    assert bench.function.switch.confirm_off(bench.now)[0] == off
    requests = bench.drift_to_line()
    assert {request.deactivated for request in requests} == {off}
    assert acted(requests) != off


@pytest.mark.parametrize(("held", "off"), [(2.02, True), (2.0, False)])
def test_the_button_switches_off_when_held_and_mutes_when_tapped(held, off):
    bench = Bench()
    bench.run(held, lane_keep_button=True)
    assert bench.run(0.1)[-1].deactivated == off
    assert bench.function.switch.muted != off


def test_one_press_switches_on_again():
    bench = switched_off()
    bench.run(3, lane_keep_button=True)
    assert not bench.run(0.1)[-1].deactivated
    assert not bench.function.switch.muted


def test_a_power_cycle_reinstates_everything_after_a_lamp_check():
    bench = switched_off()
    bench.function.switch.mute(True)
    dark = bench.run(1, status={"powertrain_on": False})
    assert not any(request.optical or request.failure or request.deactivated for request in dark)
    lamps = [(request.optical, request.failure, request.deactivated) for request in bench.run(2.02)]
    assert lamps == [(True,) * 3] * 100 + [(False,) * 3]
    assert not bench.function.switch.muted
    assert acted(bench.drift_to_line())


def test_a_stack_that_starts_in_a_standing_car_checks_its_lamps():
    assert Bench(kmh=0).run(0.5)[-1].failure
    assert not Bench(kmh=72).run(0.5)[-1].failure


def test_muting_takes_away_the_sound_and_nothing_else():
    loud, muted = Bench(correct=False), Bench(correct=False)
    muted.function.switch.mute(True)
    heard, unheard = loud.drift_to_line()[-1], muted.drift_to_line()[-1]
    assert heard.acoustic and not unheard.acoustic
    assert unheard.optical and unheard.haptic and unheard.departure and not unheard.deactivated


@pytest.mark.parametrize("mode", ["trailer", "towed", "off_road", "esc_off"])
def test_a_vehicle_mode_deactivates_with_the_lamp_until_it_ends(mode):
    bench = Bench()
    requests = bench.drift_to_line(status={mode: True})
    assert not acted(requests)
    assert all(request.deactivated for request in requests)
    assert not bench.run(0.02)[0].deactivated
    bench.position = 0.0
    bench.run(3)
    assert acted(bench.drift_to_line())


@pytest.mark.parametrize(("name", "timeout"), [("vehicle", 0.24), ("controls", 0.24), ("lanes", 0.28)])
def test_a_lost_input_lights_the_failure_lamp_until_it_is_back(name, timeout):
    bench = Bench()
    bench.run(2)
    last = {
        "vehicle": VehicleState(bench.now, 20.0, 0.0, 0.0),
        "controls": DriverControls(bench.now, 0.0),
        "lanes": straight_lanes(bench.now),
    }
    assert not bench.run(timeout, without={name: last[name]})[-1].failure
    lost = bench.run(1, without={name: last[name]})
    assert all(request.failure and "lost" in request.reason for request in lost)
    assert not bench.run(0.02)[0].failure


def test_a_camera_that_never_starts_is_a_failure_after_one_second():
    assert [request.failure for request in Bench().run(1.02, without=["lanes"])] == [False] * 50 + [True]


@pytest.mark.parametrize("health", [health for health in CameraHealth if health is not CameraHealth.OK])
def test_an_unhealthy_camera_is_a_failure_and_never_steers(health):
    requests = Bench().drift_to_line(lanes={"health": health, "reason": "as reported"})
    assert all(request.failure and "as reported" in request.reason for request in requests)
    assert not acted(requests)


def test_a_road_without_lines_is_no_failure():
    request = Bench().run(2, lanes={"left": None, "right": None})[-1]
    assert (request.state, request.failure, request.dtlm_left) == (LaneKeepState.STANDBY, False, None)


@pytest.mark.parametrize(
    ("keys", "absent"), [({"without": ["controls"]}, "driver torque"), ({"lanes": {"guessed": True}}, "calibration")]
)
def test_without_what_steering_needs_it_still_warns_and_says_why(keys, absent):
    requests = Bench().drift_to_line(**keys)
    assert requests[-1].departure and requests[-1].acoustic and absent in requests[-1].reason
    assert not any(request.steering or request.failure for request in requests)


@pytest.mark.parametrize(
    ("speed", "yaw_rate", "steering", "cause"),
    [(20, -0.05, 0.01, "opposite signs"), (-20, 0, 0, "wrong sign"), (math.nan, 0, 0, "implausible")],
)
def test_vehicle_signals_that_make_no_sense_are_a_failure(speed, yaw_rate, steering, cause):
    bench = Bench()
    bench.run(20)
    for _ in range(40):
        request = bench.run(0.02, without={"vehicle": VehicleState(bench.now, speed, yaw_rate, steering)})[0]
    assert request.failure and cause in request.reason
