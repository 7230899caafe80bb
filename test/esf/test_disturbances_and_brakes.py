"""Correction against gusts and split grip, and correction by braking single wheels."""

import math

import numpy as np
import pytest
from esf_drives import driven, moved, said, spans, without

from lanewarden.config import load_config
from lanewarden.gate.limiter import YawMomentLimiter

BRAKES = {"actuator": "brakes"}
GUST = {"at": 3, "duration": 2, "gust": {"side": "left"}}


@pytest.mark.parametrize(("name", "key"), [("gust", "side_force"), ("split-grip", "split_grip")])
def test_each_alone_halves_the_movement_of_its_shipped_scenario(name, key):
    off = dict.fromkeys(("warn", "correct", "side_force", "split_grip"), False)
    other = "split_grip" if key == "side_force" else "side_force"
    on, unhelped = (driven(name, lane_keep=off | {each: True}) for each in (key, other))
    assert len(spans(on, "csf")) == 1 and not spans(unhelped, "csf")
    assert moved(on, 4) <= moved(unhelped, 4) / 2
    assert not on.trace.on("acoustic").any() and not on.trace.on("failure").any()


@pytest.mark.parametrize(
    ("ego", "change"),
    [({"plant": "commonroad-2"}, without()), ({"load": "laden"}, without()), ({}, without("lateral_accel", "accel"))],
    ids=["another plant", "laden", "no accelerometer"],
)
def test_a_gust_with_the_hands_off_leaves_the_car_in_its_lane(ego, change):
    keys = {"duration": 9, "ego": {"speed_kmh": 120} | ego, "driver": [{"at": 3, "unresponsive": True}]}
    run = driven(keys | {"disturbances": [GUST]}, change)
    assert said(run, "countering a side force to the left") and moved(run, 3) < 0.85


def test_steady_wind_is_countered_for_a_limited_time():
    run = driven({"duration": 18, "disturbances": [GUST | {"duration": None, "gust": {"side": "left", "speed": 16}}]})
    assert said(run, "countering a side force")
    start, end = spans(run, "csf")[0]
    assert end - start < 11.1 and run.trace["dtlm_left"].min() > 0


@pytest.mark.parametrize(
    "ego", [{}, {"stiffness_factor": 0.7}, {"stiffness_factor": 1.3}, {"plant": "commonroad-3"}], ids=str
)
def test_a_drivers_own_brisk_steering_and_braking_is_no_disturbance(ego):
    flicks = [{"at": 2 + 0.7 * n, "steer": {"torque": 2 * (-1) ** n, "duration": 0.7 if n else 0.35}} for n in range(4)]
    driver = [*flicks, {"at": 7, "pedal": {"brake": 0.35, "duration": 1.5}}]
    run = driven(
        {"duration": 9, "road": {"lanes": 3}, "ego": {"lane": 2} | ego, "driver": driver}, lane_keep={"correct": False}
    )
    assert np.abs(run.trace["lateral_accel"]).max() > 1 and not spans(run, "csf")


def test_a_gust_does_not_hold_back_a_signalled_lane_change():
    run = driven({"duration": 9, "driver": [{"at": 1, "change_lane": {"side": "left"}}], "disturbances": [GUST]})
    assert not said(run, "countering") and moved(run) > 3


def test_braking_needs_no_torque_sensor_and_lets_go_within_25_degrees():
    driver = [{"at": 1, "unresponsive": True}, {"at": 5, "steer": {"torque": -6, "ramp": 3, "duration": 3}}]
    keys = {"duration": 7.5, "road": {"radius": 900}, "ego": {"speed_kmh": 72}, "driver": driver}
    run = driven(keys, without("steering_torque"), lane_keep=BRAKES)
    trace = run.trace.between(5)
    turned = np.abs(trace["steering_wheel_deg"] - trace["steering_wheel_deg"][0])
    assert trace["yaw_moment"][0] > 500 and not trace["support_torque"].any()
    assert turned.max() > 25 and not trace["yaw_moment"][turned >= 25].any()


def test_braking_fades_when_the_stop_takes_over():
    driver = [{"at": 0.5, "unresponsive": True}, {"at": 2, "press": {"button": "stop", "duration": 2.2}}]
    run = driven({"duration": 9, "road": {"radius": 1200}, "driver": driver}, lane_keep=BRAKES)
    ((stop, _),) = spans(run, "rmf")
    assert run.trace["yaw_moment"][run.trace.index(stop - 0.1)] > 500
    assert (
        not run.trace.between(stop + 1)["yaw_moment"].any() and run.trace.between(0, stop + 3)["dtlm_right"].min() > 0
    )


@pytest.mark.parametrize(("actuator", "most"), [("brakes", 1.3 * 1500 * 1.35), ("steering", 0.0)])
def test_the_gate_bounds_the_yaw_moment_and_fades_it(actuator, most):
    limiter = YawMomentLimiter(load_config(overrides={"lane_keep": {"actuator": actuator}}))
    assert [limiter.limit(1e9, 0.02) for _ in range(50)][-1] == pytest.approx(most)
    fade = [limiter.limit(math.nan, 0.02) for _ in range(50)]
    assert (fade[24], fade[49]) == pytest.approx((most / 2, 0), abs=1e-6)
