"""Bags of other projects' messages: written with the stand-in definitions, and read with or without them."""

import math
from dataclasses import fields
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from mcap.writer import Writer
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from lanewarden.config import load_config
from lanewarden.signals import DriverControls, Lanes, Objects, Side, VehicleState
from lanewarden_lab.bags.writer import bag_encoder, current_types
from lanewarden_lab.replay import choose_config, replay_drive
from lanewarden_lab.replay.opening import open_source

START = 1_700_000_000
SPEED = 20.0


@cache
def store():
    types = get_typestore(Stores.ROS2_JAZZY)
    for path in Path(__file__).with_name("stand_in_msgs").glob("*/msg/*.msg"):
        types.register(get_types_from_msg(path.read_text(), f"{path.parts[-3]}/msg/{path.stem}"))
    return types


def make(name, **given):
    """A message. A dict stands for an inner message, and what is left out is zero."""
    name = name if "/msg/" in name else name.replace("/", "/msg/")

    def value(kind, detail, given):
        if kind == Nodetype.NAME:
            return make(detail, **(given or {}))
        if kind == Nodetype.BASE:
            return given if given is not None else "" if detail[0] == "string" else 0
        (kind, item), length = detail
        if kind == Nodetype.NAME:
            return [make(item, **each) for each in given or ()]
        return np.array([0] * length if given is None else given, item[0])

    assert given.keys() <= {field.name for field in fields(store().types[name])}
    return store().types[name](**{key: value(*field, given.get(key)) for key, field in store().fielddefs[name][1]})


def stamp(t):
    return {"sec": START + int(t), "nanosec": round(t % 1 * 1e9)}


def header(t, frame="base_link"):
    return {"stamp": stamp(t), "frame_id": frame}


def odometry(t, speed=SPEED, yaw_rate=0.0):
    return make(
        "nav_msgs/Odometry",
        header=header(t, "odom"),
        twist={"twist": {"linear": {"x": speed}, "angular": {"z": yaw_rate}}},
    )


def write(path, at, definitions=False):
    """Two seconds at 20 Hz of what `at` gives, and empty lanes in place of a camera."""
    with path.open("wb") as file:
        writer, channels = Writer(file), {}
        writer.start("ros2")
        for t in (index / 20 for index in range(40)):
            for topic, message in {"/lanes": bag_encoder().encode(Lanes(START + t)), **at(t)}.items():
                name, types = message.__msgtype__, current_types() if topic == "/lanes" else store()
                if topic not in channels:
                    text = types.generate_msgdef(name, ros_version=2)[0] if definitions else ""
                    channels[topic] = writer.register_channel(
                        topic, "cdr", writer.register_schema(name, "ros2msg", text.encode())
                    )
                time_ns = START * 10**9 + round(t * 1e9)
                writer.add_message(channels[topic], time_ns, bytes(types.serialize_cdr(message, name)), time_ns)
        writer.finish()
    return path


def read(path, topics=(), profile="car", **keys):
    """The newest of each kind of signal, and the notes."""
    with open_source(path, load_config(profile, overrides=keys), topics) as source:
        return {type(arrival.item): arrival.item for arrival in source.arrivals()}, " ".join(source.notes.values())


def numbers(each):
    return each.x, each.y, each.vx, each.vy, each.length, each.width


@pytest.mark.parametrize("definitions", [False, True])
def test_an_autoware_bag_gives_speed_steering_driver_and_objects(tmp_path, definitions):
    north = {"z": math.sqrt(0.5), "w": math.sqrt(0.5)}

    def tracked(t, key, label):
        pose = {"position": {"x": 97.0, "y": 170 + 25 * t}, "orientation": north}
        motion = {"pose_with_covariance": {"pose": pose}, "twist_with_covariance": {"twist": {"linear": {"x": 25.0}}}}
        corners = [{"x": x, "y": y} for x in (-1.0, 3.0) for y in (-1.0, 1.0)]
        shape = {"type": 2, "footprint": {"points": corners}}
        return {
            "object_id": {"uuid": [key] * 16},
            "classification": [{"label": label}],
            "kinematics": motion,
            "shape": shape,
        }

    def at(t):
        pose = {"pose": {"position": {"x": 100.0, "y": 200 + SPEED * t}, "orientation": north}}
        return {
            "/localization/kinematic_state": make("nav_msgs/Odometry", header=header(t, "map"), pose=pose),
            "/localization/other": odometry(t),
            "/v": make("autoware_vehicle_msgs/VelocityReport", header=header(t), longitudinal_velocity=SPEED),
            "/i": make("autoware_vehicle_msgs/TurnIndicatorsReport", stamp=stamp(t), report=3),
            "/s": make("autoware_vehicle_msgs/SteeringReport", stamp=stamp(t), steering_tire_angle=0.005 * t),
            "/o": make(
                "autoware_perception_msgs/TrackedObjects",
                header=header(t, "map"),
                objects=[tracked(t, 1, 1), tracked(t, 2, 11)],
            ),
        }

    bag = write(tmp_path / "a.mcap", at, definitions)
    signals, notes = read(bag)
    assert notes == ""
    assert (signals[VehicleState].speed, signals[VehicleState].steering_angle) == (SPEED, pytest.approx(0.00975))
    assert signals[DriverControls].indicator is Side.RIGHT and signals[DriverControls].steering_torque > 0.5
    assert [numbers(each) for each in signals[Objects].objects] == [pytest.approx((-19.25, 3, 25, 0, 4, 2), abs=1e-3)]
    assert replay_drive(bag, tmp_path / "out", load_config()).summary["distance"] == pytest.approx(39, abs=1)
    assert choose_config(tmp_path / "out" / "run.mcap").adapter.estimates_torque


def test_an_f1tenth_bag_gives_the_stick_as_the_driver(tmp_path):
    def at(t):
        drive = make(
            "ackermann_msgs/AckermannDriveStamped",
            header=header(t),
            drive={"speed": 1.5, "steering_angle": -0.2 * (t > 1.5)},
        )
        return {"/odom": odometry(t, 1.5), "/car/teleop": drive, "/ackermann_cmd": drive}

    bag = write(tmp_path / "a.mcap", at)
    signals, notes = read(bag, profile="scale10")
    assert DriverControls not in signals and "any of /ackermann_cmd, /car/teleop" in notes
    signals, _ = read(bag, ["/car/teleop"], "scale10")
    assert signals[VehicleState].steering_angle == pytest.approx(-0.2, abs=0.01)
    assert signals[DriverControls].steering_torque < -3 and signals[DriverControls].accelerator > 0.3


def test_recorded_can_frames_go_through_the_signal_map(tmp_path):
    def at(t):
        data = [0x88, 0x13, 0, 0, 0, 0, round(t * 20) % 16 << 4, 0]
        return {"/can": make("can_msgs/Frame", header=header(t), id=512, dlc=8, data=data)}

    keys = {"checksum": "none", "inputs": [{"quantity": "speed", "signals": ["MOTION.SPEED"]}]}
    assert read(write(tmp_path / "a.mcap", at), adapter={"type": "can", "can": keys})[0][VehicleState].speed == 20


def radar(t, *tracks):
    listed = [{"position": {"x": x, "y": y}, "velocity": {"x": vx}} for x, y, vx in tracks]
    return make("radar_msgs/RadarTracks", header=header(t, "radar"), tracks=listed)


RADARS = [
    {"type": "radar", "topic": "/front", "position": [3.6, 0]},
    {"type": "radar", "topic": "/rear", "position": [-1, 0], "yaw_deg": 180},
]


def test_two_radars_are_placed_and_joined_even_with_no_identities_or_sizes(tmp_path):
    def at(t):
        return {
            "/odom": odometry(t, yaw_rate=0.01),
            "/front": radar(t, (50, 0, 0)),
            "/rear": radar(t, (40, 3, -5), (80, -3, 2)),
        }

    signals, notes = read(write(tmp_path / "a.mcap", at), adapter={"objects": RADARS})
    assert notes == ""
    assert len({each.id for each in signals[Objects].objects}) == 3
    assert [numbers(each) for each in signals[Objects].objects] == [
        pytest.approx((53.6, 0, 20, 0.536, 4.6, 1.8), abs=1e-3),
        pytest.approx((-41, -3, 25.03, -0.41, 4.6, 1.8), abs=1e-3),
        pytest.approx((-81, 3, 17.97, -0.81, 4.6, 1.8), abs=1e-3),
    ]


@pytest.mark.parametrize("rear", [{}, {"/rear": (math.nan, 0, 0)}])
def test_a_radar_that_falls_silent_or_talks_nonsense_ends_the_list(tmp_path, rear):
    def at(t):
        behind = {"/rear": radar(t)} if t < 1 else {topic: radar(t, track) for topic, track in rear.items()}
        return {"/odom": odometry(t), "/front": radar(t), **behind}

    signals, _ = read(write(tmp_path / "a.mcap", at), adapter={"objects": RADARS})
    assert signals[VehicleState].stamp - signals[Objects].stamp == pytest.approx(0.7, abs=0.06)


@pytest.mark.parametrize("frame", ["lidar", "camera_optical_frame"])
def test_detections_get_their_velocity_from_tracking(tmp_path, frame):
    noise = np.random.default_rng(1)

    def at(t):
        x, y = 60 - 12 * t + noise.normal(0, 0.1), 3.5
        optical = frame != "lidar"
        position, size = ({"x": -y, "z": x}, (2, 1.5, 5)) if optical else ({"x": x, "y": y}, (5, 2, 1.5))
        box = {"center": {"position": position, "orientation": {"w": 1.0}}, "size": dict(zip("xyz", size, strict=True))}
        return {
            "/odom": odometry(t),
            "/boxes": make("vision_msgs/Detection3DArray", header=header(t, frame), detections=[{"bbox": box}]),
        }

    signals, notes = read(write(tmp_path / "a.mcap", at))
    assert "taken to look forward" in notes
    (only,) = signals[Objects].objects
    assert only.id == 1 and numbers(only) == pytest.approx((36.6, 3.5, 8, 0, 5, 2), abs=0.5)


@pytest.mark.parametrize(
    ("half_view", "reach", "change_lanes", "told"),
    [
        (180, 30, True, ""),
        (135, 30, True, "does not see all round"),
        (180, 6, True, "reaches 6 m"),
        (135, 6, False, ""),
    ],
)
def test_a_scan_that_is_blind_behind_shows_no_free_lane(tmp_path, half_view, reach, change_lanes, told):
    angles = np.radians(np.arange(-half_view, half_view, 0.5))
    with np.errstate(divide="ignore"):
        ranges = np.where(np.sin(angles) > 0.3, 0.6 / np.sin(angles), np.inf)  # a wall to the left
    ranges[abs(angles + 1.5) < 0.1] = 0.07  # our own mast

    def at(t):
        limits = {"angle_min": angles[0], "angle_increment": math.radians(0.5), "range_min": 0.02, "range_max": reach}
        return {
            "/odom": odometry(t, 1.5),
            "/scan": make("sensor_msgs/LaserScan", header=header(t, "laser"), ranges=ranges, **limits),
        }

    signals, notes = read(write(tmp_path / "a.mcap", at), ["/scan"], "scale10", rmf={"change_lanes": change_lanes})
    assert told in notes and (Objects in signals) == (not told)
    if not told:
        assert {round(each.y - each.width / 2, 2) for each in signals[Objects].objects} == {0.6}
