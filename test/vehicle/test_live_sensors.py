"""The detector, the object adapter and `init` on a live graph with TF, a rectified camera and image_transport."""

import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace

import pytest
from nav_msgs.msg import Odometry
from sensor_msgs.msg import CameraInfo, CompressedImage, Image, LaserScan

from lanewarden.config import change_config, load_config
from lanewarden.signals import Lanes, Mount, Objects, VehicleState
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_lab.vehicle.listening import listening
from lanewarden_ros import standard
from lanewarden_ros.adapters.transforms import TF_MESSAGE, encode_mount
from lanewarden_ros.codec import decode
from lanewarden_ros.message_build import require_tf
from lanewarden_ros.parameters import config_file
from lanewarden_ros.supervisor import NodeGroup
from lanewarden_ros.topics import topic_of, type_of
from lanewarden_ros.transport import ENCODER, LATCHED, message_class

IMAGE = "/front/image_rect"
KEYS = {
    "topics": {"image": IMAGE, "camera_info": "/front/camera_info"},
    "adapter": {"objects": [{"type": "scan", "topic": "/scan"}]},
    "rmf": {"change_lanes": False},
}


class Car:
    """It stands in its lane. TF was published once, before anything listened."""

    def __init__(self, listener):
        require_tf()
        self.listener, node = listener, listener.node
        scenario = make_scenario({"duration": 1, "ego": {"speed_kmh": 0}}, load_config())
        config = install(change_config(load_config(), {"camera": {"position": [2, 0, 1.6], "pitch_deg": 4}}), scenario)
        world = World(scenario, config, "camera")
        while (frame := world.sense()[2]) is None:
            world.advance(None)
        self._frame, self._sent = frame, 0.0
        for child, mount in (("camera", Mount(2, 0, 1.6, pitch=0.0698)), ("laser", Mount(-1, 0, 0.5, yaw=3.14159))):
            node.create_publisher(message_class(TF_MESSAGE), "/tf_static", LATCHED).publish(
                encode_mount(ENCODER, 0.0, "base_link", child, mount)
            )
        kinds = {
            IMAGE: Image,
            f"{IMAGE}/compressed": CompressedImage,
            "/front/camera_info": CameraInfo,
            "/odom": Odometry,
        }
        kinds["/scan"] = LaserScan
        self.senders = {topic: node.create_publisher(kind, topic, 1) for topic, kind in kinds.items()}

    def send(self):
        if (now := self.listener.now()) < self._sent + 0.05:
            return
        self._sent = now
        info = standard.encode_camera_info(
            ENCODER, now, replace(self._frame.intrinsics, distortion=(-0.33, 0.1, 0, 0, 0))
        )
        beams = {"angle_min": -0.025, "angle_increment": 0.005, "range_max": 50.0}
        self.senders["/odom"].publish(standard.encode_odometry(ENCODER, VehicleState(now, 0.0, 0.0)))
        self.senders["/front/camera_info"].publish(info)
        self.senders[IMAGE].publish(standard.encode_image(ENCODER, replace(self._frame, stamp=now)))
        self.senders["/scan"].publish(LaserScan(header=ENCODER.header(now, "laser"), ranges=[30.0] * 11, **beams))

    def run_until(self, done):
        assert self.listener.spin(90, until=lambda: self.send() or done())


@pytest.fixture
def car(dds):
    with listening("car") as listener:
        yield Car(listener)


def test_the_nodes_take_their_mounts_from_tf_and_only_the_raw_rectified_pictures(car, dds):
    newest, counts = {}, []
    for name, kind in (("lanes", Lanes), ("objects", Objects)):
        store = lambda message, kind=kind: newest.update({kind: decode(kind, message)})  # noqa: E731
        car.listener.node.create_subscription(message_class(type_of(name)), topic_of(name), store, 10)

    def settled():
        lanes = newest.get(Lanes)
        counts.extend(
            [car.senders[f"{IMAGE}/compressed"].get_subscription_count()]
            if lanes and lanes.left and not lanes.guessed
            else []
        )
        return Objects in newest and len(counts) > 200

    with ExitStack() as resources:
        path = resources.enter_context(config_file(load_config(overrides=KEYS)))
        resources.enter_context(NodeGroup({"config": str(path)}, dds, ["lane_detector", "object_adapter"]))
        car.run_until(settled)
    assert (newest[Lanes].left.offset, newest[Lanes].right.offset) == pytest.approx((1.75, -1.75), abs=0.04)
    assert (behind := newest[Objects].objects[0]).x + behind.length / 2 == pytest.approx(-31, abs=0.1)
    assert counts[-1] == 0


def test_init_reads_the_live_graph(car, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "lanewarden_lab", "init", "--seconds", "2", "--out", tmp_path]
    ) as init:
        car.run_until(lambda: init.poll() is not None)
    config = load_config(path=tmp_path / "config.yaml")
    assert (config.topics.image, config.camera.position, config.camera.pitch_deg) == (
        IMAGE,
        (2, 0, 1.6),
        pytest.approx(4, abs=0.01),
    )
    assert "#   - {type: scan, topic: /scan}" in (tmp_path / "config.yaml").read_text()
