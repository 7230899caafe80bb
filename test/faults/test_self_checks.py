"""What lights the lamp and what must not, and what a node does after its restart."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from bench_inputs import CYCLE, straight_lanes
from lanewarden.checks.ranges import MAX_OBJECTS
from lanewarden.checks.screen import InputScreen
from lanewarden.config import load_config
from lanewarden.gate.gate import CommandGate
from lanewarden.signals import (
    Availability,
    DriverControls,
    DriverState,
    LaneKeepRequest,
    LaneLine,
    Objects,
    RoadContext,
    Side,
    Snapshot,
    Steering,
    StopPhase,
    StopRequest,
    TrackedObject,
    VehicleLink,
    VehicleState,
    VehicleStatus,
)
from lanewarden.stack import Stack
from lanewarden.stack.safeguarding import Safeguarding
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.sim.scenario import make_scenario

CONFIG = load_config()
STOP = [{"at": 0.1, "press": {"button": "stop", "duration": 2.2}}, {"at": 2.1, "unresponsive": True}]


def faults_of(script, seconds):
    """When each fault was first seen. `script` gives the messages that arrive at a time."""
    screen, inputs, seen = InputScreen(CONFIG, CommandGate.reads), Snapshot(), {}
    for t in (round(cycle * CYCLE, 2) for cycle in range(round(seconds / CYCLE))):
        inputs = replace(inputs, **script(t))
        screen.update(t, inputs)
        for fault in (*screen.faults.values(), *screen.impaired.values()):
            seen.setdefault(fault, t)
    return seen


def cycles_of(**keys):
    return list(drive(make_scenario(keys, CONFIG), CONFIG))


def test_a_vehicle_with_only_a_camera_and_a_constant_speed_has_no_fault():
    stack = Stack(CONFIG)
    times = [100 + cycle * CYCLE for cycle in range(200)]
    assert not any(stack.step(t, [VehicleState(t, 25.0), straight_lanes(t)]).warnings.failure for t in times)


@pytest.mark.parametrize("noise", [0, 5])
def test_neither_perfect_nor_very_noisy_sensors_are_a_fault(noise):
    cycles = cycles_of(duration=14, road={"radius": 400}, ego={"speed_kmh": 60}, sensors={"noise": noise}, driver=STOP)
    assert {cycle.snapshot.warnings.reason for cycle in cycles} == {""}


def test_a_coarse_sensor_that_settles_is_not_frozen():
    dice = random.Random(0)

    def script(t):
        return {"vehicle": VehicleState(t, 25.0, round(dice.gauss(0, 0.004 * (t % 20 < 10)) / 0.005) * 0.005)}

    assert faults_of(script, 60) == {}


@pytest.mark.parametrize("every", [1, 5])
@pytest.mark.parametrize("with_steering", [True, False])
def test_a_real_cars_signals_are_no_fault(data_dir, every, with_steering):
    def column(name, index=None):
        times, values = (np.load(data_dir / "drive-log/processed_log" / name / part) for part in ("t", "value"))
        values = values.reshape(len(times), -1)[:, index or 0]
        return lambda t: float(values[min(np.searchsorted(times, times[0] + t), len(times) - 1)])

    speed, wheel = column("CAN/speed"), column("CAN/steering_angle")
    down, right = column("IMU/gyro", 2), column("IMU/accelerometer", 1)

    def script(t):
        more = (math.radians(wheel(t)) / 16, None, -right(t)) if with_steering else ()
        return {} if round(t / CYCLE) % every else {"vehicle": VehicleState(t, speed(t), -down(t), *more)}

    assert faults_of(script, 59) == {}


def test_one_bad_message_is_ridden_out():
    def script(t):
        bad = math.nan if t == 1 else 0.0
        return {"vehicle": VehicleState(t, 25 + bad, 0.0), "controls": DriverControls(t, bad)}

    assert faults_of(script, 2) == {}


def test_a_value_that_the_vehicle_has_had_must_stay():
    seen = faults_of(lambda t: {"vehicle": VehicleState(t, 25.0, 0.0, 0.0 if t < 1 else None)}, 2)
    assert seen == {"steering angle lost": 1.24}


@pytest.mark.parametrize(("period", "noticed"), [(0.1, 0.26), (1.0, 2.5)])
def test_a_slow_input_is_lost_when_it_misses_its_own_beat(period, noticed):
    seen = faults_of(lambda t: {"road": RoadContext(t)} if t <= 8 and round(t / period, 6) % 1 == 0 else {}, 12)
    assert seen == {"road context lost": pytest.approx(8 + noticed)}


def test_an_input_that_is_sent_once_is_not_lost():
    assert faults_of(lambda t: {} if t else {"status": VehicleStatus(t), "road": RoadContext(t)}, 6) == {}


@pytest.mark.parametrize(("count", "faults"), [(MAX_OBJECTS, []), (MAX_OBJECTS + 1, ["more than 256 objects"])])
def test_the_object_count_has_a_limit(count, faults):
    objects = (TrackedObject(1, 50, 0, 20, 0, 4, 2),) * count
    assert [each.split(": ")[1] for each in faults_of(lambda t: {"objects": Objects(t, objects)}, 0.1)] == faults


@pytest.mark.parametrize(("yaw_rate", "faulty"), [(0.05, False), (-0.05, True)])
def test_odometry_alone_shows_a_wrong_sign_against_the_lane(yaw_rate, faulty):
    bend = {"left": LaneLine(1.75, 0, 1 / 500), "right": LaneLine(-1.75, 0, 1 / 500)}
    seen = faults_of(lambda t: {"vehicle": VehicleState(t, 25.0, yaw_rate), "lanes": straight_lanes(t, **bend)}, 3)
    assert bool(seen) == faulty


@pytest.mark.parametrize("mode", ["reversed_yaw_rate", "reversed_steering"])
def test_a_sign_that_is_wrong_from_the_start_ends_a_stop_inside_a_straight_lane(mode):
    cycles = cycles_of(duration=16, ego={"speed_kmh": 80}, driver=STOP, faults=[{"at": 0, "vehicle": mode}])
    assert cycles[-1].snapshot.warnings.failure and cycles[-1].truth.speed == 0
    assert min(cycle.truth.d for cycle in cycles) > 0.975 and max(cycle.truth.d for cycle in cycles) < 2.675


def test_countersteering_is_no_wrong_sign():
    def script(t):
        return {"vehicle": VehicleState(t, 25.0, 0.04, 0.0063 * (1 - min(2, max(0, 4 * (t - 3)))), None, 1.0)}

    assert faults_of(script, 7) == {}


def test_shadow_mode_is_no_failure_of_the_actuators():
    cycles = cycles_of(duration=7, road={"radius": 600}, driver=STOP, faults=[{"at": 0, "adapter": "shadow"}])
    assert cycles[-1].snapshot.command.controls_speed and cycles[-1].truth.speed > 25
    assert not any("follow" in cycle.snapshot.warnings.reason for cycle in cycles)


def test_the_lamp_for_the_steering_stays_until_it_is_seen_to_follow():
    faults = [{"at": 0, "steering": "lost"}, {"at": 9, "steering": "ok"}]
    drifts = [{"at": at, "drift": {"side": "left", "lateral_speed": 0.4, "hands_off": 4}} for at in (1, 12)]
    lamp = [cycle.snapshot.warnings.failure for cycle in cycles_of(duration=19, driver=drifts, faults=faults)]
    assert all(lamp[300:600]) and not lamp[-1]


def test_the_gates_own_stop_keeps_clear_of_the_far_side_of_a_narrow_shoulder_and_ends_on_an_override():
    push = {"at": 22, "steer": {"torque": 6, "duration": 0.6}}
    keys = {"road": {"shoulder": 2.4}, "ego": {"speed_kmh": 80}, "driver": [*STOP, push]}
    cycles = cycles_of(duration=23, faults=[{"at": 11.5, "rmf_planner": "killed"}], **keys)
    assert cycles[1090].truth.speed == 0 and -1.5 < cycles[1090].truth.d < -0.975
    assert not cycles[-1].snapshot.command.controls_speed


def inputs_at(now, **requests):
    sensors = {"vehicle": VehicleState(now, 25.0, 0.0, 0.0), "lanes": straight_lanes(now), "objects": Objects(now)}
    return Snapshot(controls=DriverControls(now, 0.0), link=VehicleLink(now), **sensors, **requests)


def test_a_gate_that_starts_in_a_correction_does_not_join_it():
    gate = CommandGate(CONFIG)
    asked = [Steering(0.01, 3.0)] * 3 + [None, Steering(0.01, 3.0)]
    inputs = [inputs_at(n * CYCLE, lane_keep=LaneKeepRequest(n * CYCLE, steering=each)) for n, each in enumerate(asked)]
    assert [gate.update(each.vehicle.stamp, each)[0].torque_limit for each in inputs] == [0, 0, 0, 0, 3]


def test_a_gate_that_starts_in_a_lane_change_stops_in_lane():
    plan = StopRequest(1.0, StopPhase.CHANGING, Steering(-0.01, 6.0), 0.0, indicator=Side.RIGHT)
    command, warnings = CommandGate(CONFIG).update(1.0, inputs_at(1.0, stop=plan))
    assert (command.accel, command.hazards, command.steering_angle, warnings.failure) == (-2.5, True, 0, True)


def test_a_planner_that_starts_in_a_stop_changes_no_lane():
    _, request = Safeguarding(CONFIG).update(1.0, inputs_at(1.0, driver=DriverState(1.0, Availability.UNAVAILABLE)))
    assert (request.phase, request.hazards) == (StopPhase.STOPPING, True)
