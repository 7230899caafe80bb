"""The node `live_view` as a real process: its dashboard in a browser, and its topics over DDS."""

import json
import math
import re
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from types import SimpleNamespace

import numpy as np
import pytest
import rclpy
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import CameraInfo, Image
from visualization_msgs.msg import Marker, MarkerArray

from lanewarden import signals as s
from lanewarden.display import lamps
from lanewarden.resources import resource
from lanewarden_ros.live.server import LOOPBACK, Dashboard, address_of
from lanewarden_ros.nodes.live_view import IMAGE_TOPIC, MARKER_TOPIC
from lanewarden_ros.standard import decode_image, encode_camera_info, encode_image
from lanewarden_ros.supervisor import NodeGroup
from lanewarden_ros.topics import topic_of, type_of
from lanewarden_ros.transport import ENCODER, RELIABLE, message_class
from tools.browser import find_chromium, open_page

MARKUP = "<img src=x onerror='window.injected = 1'>"
LENS = s.Intrinsics(320, 180, 250, 250, 160, 90)
LINES = (s.LaneLine(1.8, 0, 0, reach=40), s.LaneLine(-1.8, 0, 0, s.LineKind.DASHED, reach=40))
CALM = {
    "vehicle": s.VehicleState(1, 25.0),
    "lanes": s.Lanes(1, *LINES, mount=s.Mount(z=1.5)),
    "link": s.VehicleLink(1),
    "command": s.VehicleCommand(1),
    "warnings": s.Warnings(1),
}
STOPPING = {
    "link": s.VehicleLink(1, armed=True),
    "objects": s.Objects(
        1, (s.TrackedObject(7, -20, -3.6, 35, 0, 4.5, 1.8), s.TrackedObject(8, math.nan, 0, 0, 0, 4.5, 1.8))
    ),
    "stop": s.StopRequest(1, s.StopPhase.IN_LANE, gap=s.GapDecision(16.7, 47.5, 3.7, 0.4, 0.5, "5.1.6.3.6.6.1", 7)),
    "command": s.VehicleCommand(1, s.SteeringSource.RMF, controls_speed=True, hazards=True, reason=MARKUP),
    "warnings": s.Warnings(1, optical=True, acoustic=True),
}
COUNT_TONES = """window.tones = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) { tones.push(this.frequency.value); start.call(this, at); }"""
LIT = "[...document.querySelectorAll('#lamps .lit')].map((lamp) => lamp.textContent).join()"

needs_browser = pytest.mark.skipif(find_chromium() is None, reason="needs Chromium")


def text(selector):
    return f"document.querySelector('{selector}').textContent"


def until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server((LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def watched_car(dds, port):
    """`live_view`, and a node that keeps sending `signals`, with a picture while they hold lanes."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    node, executor = rclpy.create_node("car", context=context), SingleThreadedExecutor(context=context)
    car = SimpleNamespace(node=node, signals=dict(CALM), status="", running=True)
    senders = {
        name: node.create_publisher(message_class(type_of(name)), topic_of(name), RELIABLE) for name in CALM | STOPPING
    }
    camera = node.create_publisher(Image, "/camera/image_raw", RELIABLE)
    info = node.create_publisher(CameraInfo, "/camera/camera_info", RELIABLE)

    def send():
        now = time.time()
        for name, signal in list(car.signals.items()):
            message = ENCODER.encode(signal)
            message.header = ENCODER.header(now)
            senders[name].publish(message)
        if "lanes" in car.signals:
            info.publish(encode_camera_info(ENCODER, now, LENS))
            camera.publish(encode_image(ENCODER, s.Frame(now, np.zeros((180, 320, 3), np.uint8))))

    def spin():
        while car.running:
            executor.spin_once(0.1)

    node.create_timer(0.1, send)
    node.create_subscription(DiagnosticArray, "/diagnostics", lambda m: setattr(car, "status", m.status[0].message), 1)
    executor.add_node(node)
    thread = threading.Thread(target=spin)
    thread.start()
    try:
        with NodeGroup({"live.port": port}, dds, ["live_view"]) as car.group:
            until(lambda: car.status)
            yield car
    finally:
        car.running = False
        thread.join()
        node.destroy_node()
        context.try_shutdown()


@needs_browser
def test_the_dashboard_shows_and_sounds_what_the_stack_does_and_never_looks_well_when_it_is_gone(dds):
    port = free_port()
    with watched_car(dds, port) as car, open_page(address_of(port), (1280, 800)) as page:
        page.wait_for(f"{text('#authority b')} === 'Shadow mode' && {text('#speed')} === '90' && {LIT} === ''")
        page.wait_for("document.querySelector('#camera').naturalWidth === 800")
        page.evaluate(f"{COUNT_TONES}; document.querySelector('#sound').click()")

        car.signals |= STOPPING
        page.wait_for(f"{text('#authority b')} === 'Armed' && {LIT} === 'VISUAL,SOUND,STEERING,HAZARDS'")
        page.wait_for(f"{text('#gap-verdict')} === '16.7 m seen, 47.5 m needed'")
        page.wait_for(f"{text('#events')}.includes('Waiting for a gap')")
        page.wait_for(f"{text('#activity span')} === {json.dumps(MARKUP)}")
        page.wait_for("tones.includes(1760)")
        assert page.evaluate("window.injected") is None

        car.signals["link"] = CALM["link"]
        page.wait_for(f"{text('#activity h1')} === 'Stopping the vehicle (not sent)'")

        car.signals.clear()
        page.wait_for(f"{text('#activity h1')} === 'The stack is silent' && document.querySelector('#camera').hidden")
        assert page.errors == []

        page.wait_for("!document.body.classList.contains('lost')")
        car.group.stop()
        page.wait_for("document.querySelector('#lost').checkVisibility()")


def test_the_topics_work_with_the_port_taken_and_nothing_is_heard_while_nobody_watches(dds):
    with socket.create_server((LOOPBACK, 0)) as taken, watched_car(dds, taken.getsockname()[1]) as car:
        assert "live.port" in car.status
        assert car.node.count_subscribers("/camera/image_raw") == car.node.count_subscribers(topic_of("lanes")) == 0
        car.signals |= STOPPING
        pictures, scenes = [], []
        readers = [
            car.node.create_subscription(Image, IMAGE_TOPIC, lambda m: pictures.append(decode_image(m)), 1),
            car.node.create_subscription(MarkerArray, MARKER_TOPIC, lambda m: scenes.append(m.markers), 1),
        ]
        row, across = round(2.5 * (90 + 250 * 1.5 / 10)), round(2.5 * 250 * 1.8 / 10)  # the left line, 10 m ahead
        until(lambda: pictures and tuple(pictures[-1][row, 400 - across]) == lamps.VIOLET)
        groups = ["", "lines", "lines", "ego", "objects", "gap", "labels", "status"]
        markers = until(lambda: next((each for each in scenes if [marker.ns for marker in each] == groups), None))
        assert markers[0].action == Marker.DELETEALL
        assert {marker.header.frame_id for marker in markers} == {"base_link"}
        assert [(marker.type, marker.points[0].y) for marker in markers[1:3]] == [
            (Marker.LINE_STRIP, 1.8),
            (Marker.LINE_LIST, -1.8),
        ]
        assert (markers[4].pose.position.x, markers[5].scale.x) == pytest.approx((-20, 47.5), abs=0.1)

        for reader in readers:
            car.node.destroy_subscription(reader)
        taken.close()
        until(lambda: "nobody watches" in car.status and not car.node.count_subscribers("/camera/image_raw"))


def test_the_server_is_on_loopback_and_only_answers_reading_under_its_own_name():
    with Dashboard(0) as server:

        def status(method, path, **headers):
            with closing(HTTPConnection(*server.server_address)) as connection:
                connection.request(method, path, headers=headers)
                return connection.getresponse().status

        assert server.server_address[0] == "127.0.0.1"
        assert status("GET", "/") == status("GET", "/", Host="localhost:9000") == 200
        assert status("GET", "/", Host="elsewhere.example") == 403
        assert status("GET", "/../server.py") == status("GET", "/camera.jpg") == 404
        assert {status(method, "/states") for method in ("POST", "PUT", "DELETE")} == {501}
        server.shutdown()


@needs_browser
def test_a_simulated_correction_is_seen_live(tmp_path):
    drift = {"at": 0.5, "drift": {"side": "right", "lateral_speed": 0.6}}
    (tmp_path / "drift.yaml").write_text(json.dumps({"duration": 6, "driver": [drift]}))
    (tmp_path / "live.yaml").write_text(f"live: {{port: {free_port()}}}")
    arguments = ["simulate", "drift.yaml", "--out", "out", "--sensors", "ideal", "--live", "--config", "live.yaml"]
    command = [sys.executable, "-m", "lanewarden_lab", *arguments]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as drive:
        address = next(line.split()[1] for line in drive.stderr if line.startswith("Open "))
        with open_page(address, (1280, 800)) as page:
            page.wait_for(f"{text('#events')}.includes('Corrective steering')")
        drive.communicate()
    assert drive.returncode == 0


def test_the_rviz_config_and_the_foxglove_layout_name_real_topics_and_fields():
    displays = yaml.safe_load(resource("config", "lanewarden.rviz").read_text())["Visualization Manager"]["Displays"]
    assert {display["Topic"]["Value"] for display in displays} == {IMAGE_TOPIC, MARKER_TOPIC}
    source = resource("config", "foxglove.json").read_text()
    layout = json.loads(source)
    assert sorted(re.findall(r'"(\w+!\w+)"', json.dumps(layout["layout"]))) == sorted(layout["configById"])
    for topic, field in re.findall(r'"(/lanewarden/[\w/]+)\.?(\w*)', source):
        if topic not in (f"{IMAGE_TOPIC}/compressed", MARKER_TOPIC):
            message = message_class(type_of(topic.removeprefix("/lanewarden/")))
            assert not field or field in message.get_fields_and_field_types()
