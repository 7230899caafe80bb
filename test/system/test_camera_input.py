"""What the detector's node makes of the cameras that people really have."""

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from node_harness import figure, with_nodes
from sensor_msgs.msg import CompressedImage, Image

from lanewarden.signals import Frame
from lanewarden_lab.harness.lockstep import attach
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_ros.standard import encode_compressed, encode_image
from lanewarden_ros.transport import ENCODER, RELIABLE


def first_picture(config):
    world = World(make_scenario({"duration": 1}, config), config, "camera")
    while (frame := world.sense()[2]) is None:
        world.advance(None)
    return frame.image


def send_until(stack, publisher, message, key, count):
    """Publish until the detector's diagnostics count at least `count`. Returns those diagnostics."""

    def missing():
        return "" if int(figure(stack.diagnostics["lane_detector"], key)) >= count else f"{count} {key}"

    stack.wait(missing, repeat=lambda: publisher.publish(message))
    return stack.diagnostics["lane_detector"]


@with_nodes
def test_bad_pictures_are_named_and_good_ones_of_any_kind_still_work(config):
    picture = first_picture(config)
    with attach(config) as stack:
        stack.step(100.0, [])
        silent = stack.diagnostics["lane_detector"]
        assert silent.level == DiagnosticStatus.ERROR
        assert "/camera/image_raw" in silent.message

        raw = stack.node.create_publisher(Image, "/camera/image_raw", RELIABLE)
        bad = encode_image(ENCODER, Frame(100.0, picture))
        bad.encoding = "rgb7"
        assert "rgb7" in send_until(stack, raw, bad, "pictures dropped", 1).message

        send_until(stack, raw, encode_image(ENCODER, Frame(100.1, picture)), "pictures", 1)

        compressed = stack.node.create_publisher(CompressedImage, "/camera/image_raw/compressed", RELIABLE)
        status = send_until(stack, compressed, encode_compressed(ENCODER, Frame(101.3, picture)), "pictures", 2)
        assert float(figure(status, "last gap, s")) == pytest.approx(1.2)
        assert stack.step(101.4, []).lanes.stamp == 101.3
