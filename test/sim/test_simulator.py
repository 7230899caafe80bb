"""The simulator against physics and against the scenario format, with no stack in the loop."""

import math

import numpy as np
import pytest
from bare_world import HANDS_OFF, run, world_of

from lanewarden.signals import Lanes, SteeringSource, VehicleCommand, VehicleState


def steer(angle, torque_limit=6.0, **keys):
    return VehicleCommand(0.0, SteeringSource.RMF, angle, torque_limit, **keys)


def test_the_road_frame_is_as_documented():
    traffic = [{"lane": 1, "gap": -40}, {"lane": 1, "gap": 0}, {"lane": 0, "gap": 400, "speed_kmh": 0}]
    truth = world_of(ego={"lane": 2}, traffic=traffic).sense()[0]
    assert (truth.s, truth.d, truth.dtlm_left, truth.dtlm_right) == pytest.approx((0, 5.475, 0.85, 0.85))
    behind, beside, ahead = truth.traffic
    assert behind.s + behind.length / 2 == pytest.approx(-1.0 - 40)
    assert (beside.s, beside.d) == pytest.approx((1.3, 1.825))
    assert (ahead.s - ahead.length / 2, ahead.d) == pytest.approx((3.6 + 400, -1.5))


@pytest.mark.parametrize(("kmh", "least", "most"), [(10, 0.99, 1.01), (100, 1.4, 1.8)])
def test_the_car_turns_by_its_geometry_when_slow_and_understeers_when_fast(kmh, least, most):
    world = world_of(ego={"speed_kmh": kmh}, driver=HANDS_OFF)
    run(world, 3, steer(0.004))
    assert least < 0.004 / 2.7 / (world.ego.motion.yaw_rate / world.ego.motion.speed) < most


def test_the_wheels_follow_a_command_late():
    truths = run(world_of(driver=HANDS_OFF), 1, steer(0.004))
    share = [truth.steering_wheel_deg / math.degrees(0.004 * 15.5) for truth in truths]
    assert share[4] == 0
    assert 0.5 < share[8] < 0.9  # most of the move is made at the configured 0.15 s
    assert share[-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("torque", "turned"), [(2.0, False), (3.0, True)])
def test_a_driver_pushes_through_the_torque_limit(torque, turned):
    world = world_of(driver=[*HANDS_OFF, {"at": 0.3, "steer": {"torque": torque, "duration": 2}}])
    assert (run(world, 2, steer(0.0, torque_limit=2.0))[-1].steering_wheel_deg > 1) == turned


def test_a_wheel_that_is_let_go_centres_itself():
    world = world_of(road={"radius": 400}, ego={"speed_kmh": 80}, driver=HANDS_OFF)
    truths = run(world, 3)
    assert truths[0].lateral_accel == pytest.approx((80 / 3.6) ** 2 / 398.2, rel=0.02)
    assert abs(truths[-1].lateral_accel) < 0.1


@pytest.mark.parametrize("plant", ["single-track", "commonroad-2"])
def test_it_brakes_to_a_standstill_and_stays_there(plant):
    world = world_of(ego={"speed_kmh": 45, "plant": plant}, driver=HANDS_OFF)
    truths = run(world, 7, steer(0.02, controls_speed=True, accel=-3.0))
    assert truths[-1].s == pytest.approx(12.5**2 / 6 + 12.5 * 0.21, rel=0.08)
    assert (truths[-1].s, truths[-1].d, truths[-1].heading) == pytest.approx(
        (truths[-50].s, truths[-50].d, truths[-50].heading)
    )
    assert min(truth.speed for truth in truths) == 0


@pytest.mark.parametrize(("kmh", "speed"), [(67, 0.5), (72, 0.2), (130, 0.3)])
def test_the_test_drift_reaches_its_speed_on_a_wide_arc_with_the_hands_off(kmh, speed):
    truths = run(
        world_of(ego={"speed_kmh": kmh}, driver=[{"at": 3, "drift": {"side": "right", "lateral_speed": speed}}]), 8
    )
    assert truths[-51].d - truths[-1].d == pytest.approx(speed, abs=0.05)
    assert max(abs(truth.lateral_accel) for truth in truths[160:]) < 1.2 * (kmh / 3.6) ** 2 / 1200
    assert {truth.driver_torque for truth in truths[260:]} == {0}


@pytest.mark.parametrize(
    ("profile", "kmh", "radius"), [("car", 20, 250), ("car", 180, -1500), ("coach", 80, 400), ("scale10", 4, 2)]
)
def test_the_attentive_driver_keeps_the_lane(profile, kmh, radius):
    truths = run(world_of(profile=profile, road={"radius": radius}, ego={"speed_kmh": kmh}), 15)
    assert min(min(truth.dtlm_left, truth.dtlm_right) for truth in truths) > 0.5 * truths[0].dtlm_left


def test_sensors_are_late_and_noisy_and_fail_on_cue():
    world, states, lanes = world_of(faults=[{"at": 1, "camera": "lost"}]), [], []
    for _ in range(100):
        sensed = world.sense()[1]
        states += [(world.now - signal.stamp, signal.speed) for signal in sensed if isinstance(signal, VehicleState)]
        lanes += [world.t for signal in sensed if isinstance(signal, Lanes)]
        world.advance(None)
    ages, speeds = zip(*states, strict=True)
    assert ages == pytest.approx([0.02] * 99)
    assert 0.01 < np.std(speeds) < 0.06
    assert len(lanes) == 20 and max(lanes) < 1.05


def test_touching_another_vehicle_is_seen():
    truths = run(world_of(driver=HANDS_OFF, traffic=[{"lane": 1, "gap": 10, "speed_kmh": 64}]), 1.2)
    assert next(truth.t for truth in truths if truth.contact == 1) == pytest.approx(1.0, abs=0.03)


def first_frame(world):
    while (frame := world.sense()[2]) is None:
        world.advance(None)
    return frame


def test_the_camera_draws_the_line_where_a_pinhole_puts_it():
    frame = first_frame(world_of("camera"))
    lens, row = frame.intrinsics, 280
    down = math.radians(3) + math.atan((row - lens.cy) / lens.fy)
    depth = 1.3 / math.sin(down) * math.cos(down - math.radians(3))
    paint = np.clip(frame.image[row, 320:, 0].astype(float) - 120, 0, None)
    assert 320 + np.average(np.arange(320), weights=paint) == pytest.approx(lens.cx + lens.fx * 1.825 / depth, abs=1.5)


def test_the_seed_alone_decides_the_noise():
    first, again, other = (first_frame(world_of("camera", seed=seed)).image for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
