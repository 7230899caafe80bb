"""Bags of other projects' messages: written with the stand-in definitions, and read with or without them."""

import math

import numpy as np
import pytest

from foreign_bags import OPTICAL, SPEED, START, header, make, odometry, read, stamp, transforms, write
from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden.signals import DriverControls, LaneLine, Lanes, LineKind, Objects, Side, VehicleState
from lanewarden_lab.bags.writer import bag_encoder
from lanewarden_lab.output.report.highlights import headline
from lanewarden_lab.replay import choose_config, replay_drive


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
        pytest.approx((53.6, 0, 20, 0.536, 0.4, 0.4), abs=1e-3),
        pytest.approx((-41, -3, 25.03, -0.41, 0.4, 0.4), abs=1e-3),
        pytest.approx((-81, 3, 17.97, -0.81, 0.4, 0.4), abs=1e-3),
    ]


@pytest.mark.parametrize(("y", "said"), [(1.7, "No warning and no intervention"), (0.0, "collision warning")])
def test_cones_raise_a_warning_only_in_our_path_and_the_closing_line_counts_it(tmp_path, y, said):
    left, right = (LaneLine(offset, 0, 0, LineKind.SOLID, width=0.15, reach=50) for offset in (1.7, -1.7))

    def at(t):
        cones = [(x - SPEED * t, y, -SPEED) for x in (110, 125, 140)]
        ours = {
            "/lanes": Lanes(START + t, left, right),
            "/vehicle": VehicleState(START + t, SPEED, 0.0, 0.0),
            "/controls": DriverControls(START + t, 0.0),
        }
        return {topic: bag_encoder().encode(signal) for topic, signal in ours.items()} | {"/front": radar(t, *cones)}

    config = load_config(overrides={"adapter": {"objects": RADARS[:1]}})
    summary = replay_drive(write(tmp_path / "a.mcap", at, seconds=4.5), tmp_path / "out", config).summary
    assert said in headline(summary)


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
            "/tf_static": transforms(("base_link", frame, (2, 0, 1), OPTICAL if optical else ())),
            "/boxes": make("vision_msgs/Detection3DArray", header=header(t, frame), detections=[{"bbox": box}]),
        }

    signals, notes = read(write(tmp_path / "a.mcap", at))
    assert notes == ""
    (only,) = signals[Objects].objects
    assert only.id == 1 and numbers(only) == pytest.approx((38.6, 3.5, 8, 0, 5, 2), abs=0.5)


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
            "/tf_static": transforms(("base_link", "laser", (0, 0, 0.1), ())),
            "/scan": make("sensor_msgs/LaserScan", header=header(t, "laser"), ranges=ranges, **limits),
        }

    signals, notes = read(write(tmp_path / "a.mcap", at), ["/scan"], "scale10", rmf={"change_lanes": change_lanes})
    assert told in notes and (Objects in signals) == (not told)
    if not told:
        assert {round(each.y - each.width / 2, 2) for each in signals[Objects].objects} == {0.6}


@pytest.mark.parametrize(("angles", "y"), [((0, 0, 180), -3), ((180, 0, 180), 3)])
def test_tf_places_a_radar_that_looks_back_or_hangs_upside_down(tmp_path, angles, y):
    links = transforms(("base_link", "bumper", (-1, 0, 0.4), ()), ("bumper", "radar", (0, 0, 0.1), angles))
    bag = write(
        tmp_path / "a.mcap", lambda t: {"/odom": odometry(t), "/tf_static": links, "/rear": radar(t, (40, 3, -5))}
    )
    (only,) = read(bag)[0][Objects].objects
    assert numbers(only)[:4] == pytest.approx((-41, y, 25, 0), abs=1e-3)


def test_a_frame_that_nothing_places_is_not_taken_for_the_rear_axle(tmp_path):
    links = transforms(("base_link", "lidar", (1, 0, 2), ()))
    bag = write(tmp_path / "a.mcap", lambda t: {"/odom": odometry(t), "/tf_static": links, "/r": radar(t, (40, 3, -5))})
    signals, notes = read(bag)
    assert Objects not in signals and "does not join the frame 'radar'" in notes
    for asked in ({"topics": ["/r"]}, {"adapter": {"objects": [{"type": "radar", "topic": "/r"}]}}):
        with pytest.raises(InputError, match=r"/r: .*'radar' to 'base_link' \(it has base_link, lidar\)"):
            read(bag, **asked)
