"""Each fault of a set-up is named, with a remedy."""

import json
import math
import os
import subprocess
import sys
import time
from dataclasses import replace

import pytest
import rclpy
from nav_msgs.msg import Odometry
from rclpy.utilities import get_rmw_implementation_identifier
from sensor_msgs.msg import CameraInfo
from std_msgs.msg import String

from lanewarden.config import change_config, load_config
from lanewarden.resources import resource
from lanewarden.signals import DriverControls, VehicleState
from lanewarden_lab.bags.writer import bag_encoder
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_lab.vehicle.doctor.camera_checks import check_camera
from lanewarden_lab.vehicle.doctor.findings import Endpoint, Observations, OutputLog, TopicLog
from lanewarden_lab.vehicle.doctor.neighbour_checks import RosProcess, check_neighbours, ros_processes
from lanewarden_lab.vehicle.doctor.setup_checks import check_config, check_dds
from lanewarden_lab.vehicle.doctor.sign_checks import check_signs
from lanewarden_lab.vehicle.doctor.topic_checks import check_converter, check_input, check_output
from lanewarden_ros import standard
from lanewarden_ros.dds import PROFILE_VARIABLE
from lanewarden_ros.topics import type_of
from lanewarden_ros.transport import ENCODER, message_class

SHIPPED = resource("config", "fastdds.xml")
WEAVE = {"duration": 8, "driver": [{"at": 0, "weave": {"amplitude": 0.25, "period": 4}}]}
SCENARIO = make_scenario(WEAVE, load_config())
CONFIG = install(load_config(), SCENARIO)


def complaints(findings):
    found = [each for each in findings if each.level != "ok"]
    assert all(each.remedy for each in found)
    return " | ".join(f"{each.text} -> {each.remedy}" for each in found)


def check(findings, told):
    said = complaints(findings)
    assert told in said if told else said == ""


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({}, ""),
        ({"publishers": []}, "set topics.image to /front/image"),
        ({"publishers": [Endpoint("cam", "std_msgs/msg/String")]}, "must be sensor_msgs/msg/Image"),
        ({"publishers": [Endpoint("cam", standard.IMAGE, reliable=False)]}, "best effort"),
        ({"publishers": [Endpoint(name, standard.IMAGE) for name in "ab"]}, "several publishers (a, b)"),
        ({"arrivals": []}, PROFILE_VARIABLE),
        ({"arrivals": [(100 + t / 2, 100 + t / 2) for t in range(10)]}, "2.0 Hz"),
        ({"arrivals": [(100 + t / 20, 100 + t / 20) for t in (*range(20), *range(40, 60))]}, "gaps of up to 1.05 s"),
        ({"arrivals": [(100 + t / 20, 0) for t in range(60)]}, "stamps are zero"),
        ({"arrivals": [(100 + t / 20, 100) for t in range(60)]}, "do not advance"),
        ({"arrivals": [(100 + t / 20, 5 + t / 20) for t in range(60)]}, "95 s from this clock"),
        ({"arrivals": [(100 + t / 20, 101 + t / 20) for t in range(60)]}, "1000 ms in the future"),
        ({"arrivals": [(100.4 + t / 20, 100 + t / 20) for t in range(60)]}, "400 ms after its stamp"),
    ],
)
def test_topics(changes, told):
    sound = TopicLog("camera", "/camera/image_raw", standard.IMAGE, 0.3, "everything")
    sound.publishers, sound.arrivals = (
        [Endpoint("cam", standard.IMAGE)],
        [(100.05 + t / 20, 100 + t / 20) for t in range(60)],
    )
    graph = {"/front/image/compressed": [standard.COMPRESSED_IMAGE], "/lanewarden/debug/image": [standard.IMAGE]}
    findings = list(check_input(replace(sound, **changes), graph))
    check(findings, told)
    assert "debug" not in complaints(findings)


@pytest.mark.parametrize(
    ("publishers", "subscribers", "told"),
    [
        (["vehicle_adapter"], [Endpoint("mux", "T")], ""),
        (["vehicle_adapter", "vehicle_cmd_gate"], [Endpoint("mux", "T")], "vehicle_cmd_gate publishes here too"),
        ([], [], "nothing listens"),
        ([], [Endpoint("mux", "T", latched=True)], "mux cannot hear it"),
    ],
)
def test_outputs(publishers, subscribers, told):
    check(check_output(OutputLog("/out", "T", [Endpoint(name, "T") for name in publishers], subscribers), False), told)


@pytest.fixture(scope="module")
def weave():
    sensed = [signal for cycle in drive(SCENARIO, load_config()) for signal in cycle.sensed]
    return [[each for each in sensed if isinstance(each, kind)] for kind in (VehicleState, DriverControls)]


@pytest.mark.parametrize(
    ("name", "factor", "told"),
    [
        ("speed", 1, ""),
        ("speed", -1, "speed is negative"),
        ("speed", 3.6, "in m/s"),
        ("speed", 0, "the vehicle stands"),
        ("yaw_rate", -1, "steering angle and the yaw rate have opposite signs"),
        ("yaw_rate", 180 / math.pi, "in rad/s"),
        ("yaw_rate", 0, "yaw rate never changes"),
        ("steering_angle", 15.5, "steering_ratio"),
        ("lateral_accel", -1, "lateral acceleration and the yaw rate have opposite signs"),
        ("steering_torque", -1, "torque and the steering angle have opposite signs"),
        ("accelerator", 100, "pedals from 0 to 1"),
    ],
)
def test_signs_and_units(weave, name, factor, told):
    changed = [
        [replace(s, **{name: getattr(s, name) * factor}) if hasattr(s, name) else s for s in each] for each in weave
    ]
    check(check_signs(*changed, CONFIG), told)


@pytest.fixture(scope="module")
def pictures():
    world, frames, states = World(SCENARIO, CONFIG, "camera"), [], []
    while len(frames) < 10:
        _, sensed, frame = world.sense()
        frames += filter(None, [frame])
        states += [each for each in sensed if isinstance(each, VehicleState)]
        world.advance(None)
    return frames, states


@pytest.mark.parametrize(
    ("lens", "height", "light", "told"),
    [
        ({}, 1.3, 1, ""),
        ({"fx": 0.0, "fy": 0.0}, 1.3, 1, "not calibrated"),
        ({"height": 480}, 1.3, 1, "640x480 but the picture is 640x360"),
        ({}, 1.6, 1, "camera.position"),
        ({}, 1.3, 0, "uncover the lens"),
    ],
)
def test_calibration(pictures, lens, height, light, told):
    frames, states = pictures
    observed = Observations(states=states, intrinsics=replace(frames[0].intrinsics, **lens))
    observed.pictures += [
        (f.stamp, standard.encode_image(bag_encoder(), replace(f, image=f.image * light))) for f in frames
    ]
    check(check_camera(observed, change_config(CONFIG, {"camera": {"position": [1.8, 0, height]}})), told)


@pytest.mark.parametrize(
    ("variables", "told"),
    [
        ({}, ""),
        ({"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}, "SROS 2"),
        ({"ROS_STATIC_PEERS": "other-host"}, "open to other hosts"),
        ({PROFILE_VARIABLE: "missing.xml"}, "which is no file"),
        ({PROFILE_VARIABLE: __file__}, "not bound to loopback"),
        ({PROFILE_VARIABLE: ""}, "/dev/shm"),
    ],
)
def test_dds(variables, told):
    plain = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", PROFILE_VARIABLE: str(SHIPPED)}
    check(check_dds(plain | variables), told)


@pytest.mark.parametrize(
    ("theirs", "told"),
    [
        (("jazzy", "rmw_fastrtps_cpp", "0"), ""),
        (("humble", "rmw_fastrtps_cpp", "0"), "this is jazzy, and vesc runs humble"),
        (("", "rmw_cyclonedds_cpp", "0"), "export RMW_IMPLEMENTATION=rmw_cyclonedds_cpp"),
        (("humble", "rmw_cyclonedds_cpp", "7"), "in domain 7"),
    ],
)
def test_neighbours(theirs, told):
    check(check_neighbours(RosProcess("", "jazzy", "rmw_fastrtps_cpp", "0"), [RosProcess("vesc", *theirs)], []), told)


def test_a_ros_process_is_found_without_dds(dds):
    script = "import rclpy, sys; rclpy.init(); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], env=os.environ | {"ROS_DISTRO": "other"}, **pipes) as other:
        other.stdout.readline()
        (found,) = (each for each in ros_processes() if each.domain == dds["ROS_DOMAIN_ID"])
    assert (found.distribution, found.middleware) == ("other", get_rmw_implementation_identifier())


@pytest.mark.parametrize(("published", "told"), [(2, ""), (1, "localization"), (0, "raw_vehicle_cmd_converter")])
def test_a_vehicle_that_takes_pedal_positions_needs_the_converter_and_its_odometry(published, told):
    topics = ["/control/command/actuation_cmd", "/localization/kinematic_state"]
    check(check_converter(topics[:published].count, topics[:1].count, CONFIG), told)


def test_config():
    check(check_config(CONFIG), "")
    check(check_config(change_config(CONFIG, {"rmf": {"rear_range": 20}})), "set rmf.change_lanes to false")
    check(check_config(load_config()), "camera.position is not set")


def test_the_command_listens_to_a_real_graph(dds, pictures, tmp_path):
    (tmp_path / "car.yaml").write_text("adapter: {objects: [{type: detections, topic: /boxes}]}\n")
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    node, frame = rclpy.create_node("bench", context=context), pictures[0][0]
    messages = {
        "/camera/image_raw/compressed": standard.encode_compressed(ENCODER, frame),
        "/camera/camera_info": CameraInfo(),
        "/wheels": Odometry(),
        "/lanewarden/controls": String(),
    }
    node.create_subscription(message_class(type_of("command")), "/lanewarden/command", print, 10)
    senders = {topic: node.create_publisher(type(message), topic, 10) for topic, message in messages.items()}
    command = [
        sys.executable,
        "-m",
        "lanewarden_lab",
        "doctor",
        "--seconds",
        "2",
        "--json",
        "--config",
        tmp_path / "car.yaml",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as doctor:
        while doctor.poll() is None:
            for topic, message in messages.items():
                senders[topic].publish(message)
            time.sleep(0.05)
        findings = json.loads(doctor.stdout.read())["findings"]
    context.shutdown()
    said = {each["subject"]: f"{each['text']} -> {each['remedy']}" for each in findings if each["level"] == "problem"}
    assert doctor.returncode == 1
    assert any("bench reads it" in each["text"] for each in findings)
    assert "set topics.odometry to /wheels" in said["/odom"]
    assert "bench publishes std_msgs/msg/String" in said["/lanewarden/controls"]
    assert "not calibrated" in said["Calibration"]
    assert "stamps do not advance" in said["/camera/image_raw/compressed"]
    assert "/boxes" in said or "vision-msgs" in said["Adapter"]
