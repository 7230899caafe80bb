"""The speed and the yaw rate, from whatever a bag has of them."""

import cmath
import math

import numpy as np
import pytest

from foreign_bags import SPEED, header, make, odometry, quaternion, transforms, write
from lanewarden.config import load_config
from lanewarden.signals import VehicleState
from lanewarden_lab.replay import replay_drive
from lanewarden_lab.replay.opening import open_source

TURN = 0.05  # rad/s
HEADING = 2.5


def place(t):
    return SPEED / TURN * (cmath.exp(1j * (HEADING + TURN * t)) - cmath.exp(1j * HEADING)) / 1j


def pose(t, shift=0.0):
    at = place(t) + 5000 + shift
    return {"position": {"x": at.real, "y": at.imag}, "orientation": quaternion(yaw=math.degrees(HEADING + TURN * t))}


def twist(x=SPEED, y=0.0, z=TURN):
    return {"linear": {"x": x, "y": y}, "angular": {"z": z}}


def posed_odometry(t, told):
    return make("nav_msgs/Odometry", header=header(t, "odom"), pose={"pose": pose(t)}, twist={"twist": told})


def fix(t, status=0):
    at = place(t)
    where = {"latitude": 48 + at.imag / 111_190, "longitude": 11 + at.real / 74_625}
    return make("sensor_msgs/NavSatFix", header=header(t, "gps"), status={"status": status}, **where)


def imu(t, turn, felt):
    return make("sensor_msgs/Imu", header=header(t, "imu"), angular_velocity=turn, linear_acceleration=felt)


def every(period, t):
    return round(t * 20) % round(period * 20) == 0


def motion(tmp_path, at, topics=()):
    with open_source(write(tmp_path / "a.mcap", at, seconds=5), load_config(), topics) as source:
        states = [arrival.item for arrival in source.arrivals() if isinstance(arrival.item, VehicleState)]
        return states, source.details, " ".join(source.notes.values())


def east_and_north(t):
    velocity = SPEED * cmath.exp(1j * (HEADING + TURN * t))
    return twist(velocity.real, velocity.imag, 0.0)


SOURCES = {
    "twist": lambda t: {"/v": make("geometry_msgs/TwistStamped", header=header(t), twist=twist())},
    "twist with covariance": lambda t: {
        "/v": make("geometry_msgs/TwistWithCovarianceStamped", header=header(t), twist={"twist": twist()})
    },
    "poses": lambda t: {"/v": make("geometry_msgs/PoseStamped", header=header(t, "map"), pose=pose(t))},
    "poses that jump": lambda t: {
        "/v": make("geometry_msgs/PoseWithCovarianceStamped", header=header(t), pose={"pose": pose(t, 30 * (t > 2))})
    },
    "a receiver's velocity, and an IMU": lambda t: {
        "/v": make("geometry_msgs/TwistStamped", header=header(t), twist=east_and_north(t)),
        "/imu": imu(t, {"z": TURN}, {"z": 9.8}),
    },
    "fixes at 1 Hz, and an IMU with z down": lambda t: (
        {"/imu": imu(t, {"z": -TURN}, {"z": -9.8})} | ({"/v": fix(t)} if every(1, t) else {})
    ),
    "fixes that repeat, and an IMU that TF turns": lambda t: {
        "/v": make(
            "sensor_msgs/NavSatFix",
            header=header(t),
            latitude=fix(t // 0.25 / 4).latitude,
            longitude=fix(t // 0.25 / 4).longitude,
        ),
        "/imu": imu(t, {"y": -TURN}, {}),
        "/tf_static": transforms(("base_link", "imu", (1, 0, 1), (-90, 0, 0))),
    },
}


@pytest.mark.parametrize("kind", SOURCES)
def test_each_kind_of_message_gives_the_motion_and_is_named(tmp_path, kind):
    states, details, notes = motion(tmp_path, SOURCES[kind])
    assert len(states) > 90 and notes == ""
    assert [state.speed for state in states] == pytest.approx([SPEED] * len(states), abs=0.2)
    assert [state.yaw_rate for state in states] == pytest.approx([TURN] * len(states), abs=0.002)
    assert "/v (" in details["Speed"] and ("/imu (Imu)" if "IMU" in kind else "/v (") in details["Yaw rate"]


@pytest.mark.parametrize(
    "told",
    [lambda _: twist(0.0, z=0.0), lambda _: twist(-SPEED), lambda _: twist(3.6 * SPEED), east_and_north],
    ids=["empty", "negated", "km/h", "in the world's frame"],
)
def test_a_twist_that_its_poses_contradict_gives_way_to_them(tmp_path, told):
    states, _, notes = motion(tmp_path, lambda t: {"/odom": posed_odometry(t, told(t))})
    assert [(each.speed, each.yaw_rate) for each in states] == [pytest.approx((SPEED, TURN), abs=0.01)] * 100
    assert "its poses move at 20.0 m/s" in notes


def test_a_twist_that_agrees_is_kept_and_a_command_is_no_speed(tmp_path):
    def at(t):
        command = make("geometry_msgs/TwistStamped", header=header(t), twist=twist(3.0))
        return {"/odom": posed_odometry(t, twist(20.3)), "/cmd_vel": command}

    states, _, notes = motion(tmp_path, at)
    assert {state.speed for state in states} == {20.3} and notes == ""
    assert motion(tmp_path, lambda t: {"/cmd_vel": at(t)["/cmd_vel"]})[0] == []
    assert {state.speed for state in motion(tmp_path, at, ["/cmd_vel"])[0]} == {3.0}


def test_odometry_that_never_moves_gives_way_to_fixes_that_do(tmp_path):
    states, _, _ = motion(tmp_path, lambda t: {"/odom": odometry(t, 0.0), "/fix": fix(t)})
    assert states[50].speed == pytest.approx(SPEED, abs=0.2) and states[50].yaw_rate is None


@pytest.mark.parametrize(("silent", "lamps"), [((), 0), ((2, 4.4), 1)])
def test_slow_odometry_lights_the_lamp_only_when_it_is_lost(tmp_path, silent, lamps):
    noise = np.random.default_rng(1)

    def at(t):
        due = every(0.5, t - 0.3) and not (silent and silent[0] < t < silent[1])
        return {"/odom": odometry(t, SPEED + t + noise.normal(0, 0.02), noise.normal(0, 0.002))} if due else {}

    summary = replay_drive(write(tmp_path / "a.mcap", at, seconds=7), tmp_path / "out", load_config()).summary
    assert summary["counts"]["failure_end"] == 1 if lamps else summary["counts"]["failure"] == 0
    assert "2 Hz" in summary["details"]["Speed"]
    assert "/odom (Odometry)" in (tmp_path / "out" / "report.html").read_text()
