"""Runs inside a network namespace of its own, makes a second one, and prints what happens when their link is cut.

This one is the control host, and also plays the vehicle. The other one runs perception.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial

from lanewarden.config import load_config
from lanewarden.signals import VehicleCommand, VehicleLink
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.world import World
from lanewarden_ros.message_build import require_ros
from lanewarden_ros.parameters import config_file
from lanewarden_ros.standard import encode_camera_info, encode_compressed

CONTROL, PERCEPTION = "192.0.2.1", "192.0.2.2"  # TEST-NET-1, and these namespaces have no way out
OWN_MEMORY = "mount -t tmpfs tmpfs /dev/shm && ip link set lo up"  # or DDS could bypass the link
SCENARIO = {
    "duration": 60,
    "ego": {"speed_kmh": 60},
    "driver": [{"at": 1.5, "drift": {"side": "left", "lateral_speed": 0.5}}],
}


def shell(command):
    subprocess.run(command, shell=True, check=True)


def end(process):
    process.terminate()
    process.wait()


def start_hosts(resources, config):
    up = [sys.executable, "-m", "lanewarden_lab", "up", "--use-sim-time"]
    up += ["--config", str(resources.enter_context(config_file(config))), "--nodes"]
    script = f'{OWN_MEMORY} && echo && read _ && ip addr add {PERCEPTION}/24 dev far && ip link set far up && exec "$@"'
    far = subprocess.Popen(
        ["unshare", "--net", "--mount", "sh", "-c", script, "sh", *up, "perception"],
        env=os.environ | {"ROS_STATIC_PEERS": CONTROL},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    resources.callback(end, far)
    far.stdout.readline()
    shell(f"{OWN_MEMORY} && ip link add name near type veth peer name far netns {far.pid}")
    shell(f"ip addr add {CONTROL}/24 dev near && ip link set near up")
    far.stdin.write(b"\n")
    far.stdin.close()
    while b"LOWER_UP" not in subprocess.check_output(["ip", "link", "show", "near"]):
        assert far.poll() is None
        time.sleep(0.05)
    os.environ["ROS_STATIC_PEERS"] = PERCEPTION
    resources.callback(end, subprocess.Popen([*up, "control"], stdout=sys.stderr))


def main():
    require_ros()
    from sensor_msgs.msg import CameraInfo, CompressedImage
    from std_srvs.srv import Trigger

    from lanewarden_lab.harness import lockstep
    from lanewarden_ros.codec import decode
    from lanewarden_ros.transport import ENCODER, message_class

    scenario = make_scenario(SCENARIO, load_config())
    config = install(load_config(), scenario)
    world, commands = World(scenario, config, "camera"), [None]
    with ExitStack() as resources:
        start_hosts(resources, config)
        stack = resources.enter_context(lockstep.attach(config))
        stack.expected.add("vehicle_adapter")
        kind = message_class("lanewarden_msgs/msg/VehicleCommand")
        stack.node.create_subscription(
            kind, "/lanewarden/actuation", lambda m: commands.append(decode(VehicleCommand, m)), 10
        )
        camera = stack.node.create_publisher(CompressedImage, f"{config.topics.image}/compressed", 1)
        calibration = stack.node.create_publisher(CameraInfo, config.topics.camera_info, 1)
        stack.wait_until_connected()

        def call(name):
            client = stack.node.create_client(Trigger, f"/lanewarden/{name}")
            assert client.wait_for_service(60)
            answer = client.call_async(Trigger.Request())
            stack.wait(lambda: "" if answer.done() else name)
            assert answer.result().success, answer.result().message

        def show(frame):
            """Compressed, since raw pictures do not fit a UDP socket's default buffer."""
            calibration.publish(encode_camera_info(ENCODER, frame.stamp, frame.intrinsics))
            camera.publish(encode_compressed(ENCODER, frame))

        def unseen(frame):
            lanes = stack.snapshot().lanes
            return "" if lanes and abs(lanes.stamp - frame.stamp) < 1e-6 else "the lanes"

        def run(seconds):
            rows = []
            for _ in range(round(seconds * 50)):
                truth, sensed, frame = world.sense()
                if frame is not None:
                    show(frame)
                    if "lane_detector" in stack.expected:
                        stack.wait(partial(unseen, frame), repeat=partial(show, frame))
                sensed = [signal for signal in sensed if not isinstance(signal, VehicleLink)]  # the adapter's to give
                warnings, sent = stack.step(world.now, sensed).warnings, commands[-1]
                world.advance(sent)
                row = {"dtlm": min(truth.dtlm_left, truth.dtlm_right), "speed": truth.speed, "failure": warnings.reason}
                rows.append(row | {"source": sent and str(sent.steering_source), "hazards": sent and sent.hazards})
            return rows

        shadow = run(1.4)
        call("vehicle/arm")
        drift = run(4)
        call("stop/arm")
        drift += run(0.6)
        call("stop/confirm")
        drift += run(0.5)
        shell("ip link set near down")
        stack.expected.remove("lane_detector")
        print(json.dumps({"shadow": shadow, "drift": drift, "cut": run(6.5)}))


if __name__ == "__main__":
    main()
