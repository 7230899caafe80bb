"""The cabin camera's real node, over DDS."""

import itertools
import time

import cv2
import pytest

from lanewarden.signals import CabinState, Eyes, Frame
from lanewarden_ros.dds import private_environment
from lanewarden_ros.message_build import require_ros
from lanewarden_ros.supervisor import EXIT_BAD_INPUT, NodeGroup

PATIENCE = 120  # s


@pytest.fixture
def environment(monkeypatch):
    require_ros()
    with private_environment() as variables:
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        yield variables


def test_it_refuses_to_start_without_its_model(environment, tmp_path):
    with NodeGroup({"driver.face_model": str(tmp_path / "none.task")}, environment, ["cabin_camera"]) as nodes:
        assert nodes.processes["cabin_camera"].wait(PATIENCE) == EXIT_BAD_INPUT


def test_pictures_in_and_readings_out(environment, data_dir, face_model_file):
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from sensor_msgs.msg import Image

    from lanewarden_ros.codec import decode
    from lanewarden_ros.standard import encode_image
    from lanewarden_ros.topics import topic_of, type_of
    from lanewarden_ros.transport import ENCODER, RELIABLE, message_class

    faces = [cv2.imread(str(path)) for path in sorted((data_dir / "faces" / "awake").glob("*.jpg"))]
    context, states, stamps = rclpy.Context(), [], itertools.count(100, 0.3)
    context.init(args=[])
    node, executor = rclpy.create_node("camera", context=context), SingleThreadedExecutor(context=context)
    executor.add_node(node)
    camera = node.create_publisher(Image, "/cabin_camera/image_raw", RELIABLE)
    node.create_subscription(message_class(type_of("cabin")), topic_of("cabin"), states.append, RELIABLE)

    def show_until(pictures, eyes):
        deadline = time.monotonic() + PATIENCE
        for picture in itertools.cycle(pictures):
            camera.publish(encode_image(ENCODER, Frame(next(stamps), picture)))
            executor.spin_once(timeout_sec=0.5)
            if states and (state := decode(CabinState, states[-1])).eyes is eyes:
                return state
            assert time.monotonic() < deadline, f"the eyes never read as {eyes}"
        return None

    try:
        with NodeGroup({"driver.face_model": str(face_model_file)}, environment, ["cabin_camera"]):
            assert show_until(faces, Eyes.OPEN).eye_opening > 0.65
            assert show_until([faces[0] * 0 + 128], Eyes.NO_FACE).reason == "face lost"
            assert "too dark" in show_until([faces[0] // 12], Eyes.NOT_VISIBLE).reason
    finally:
        node.destroy_node()
        context.shutdown()
