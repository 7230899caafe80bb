"""report.html, as a file and in a browser."""

import base64
import io
import re
from dataclasses import replace

import av
import numpy as np
import pytest

from lanewarden.config import load_config
from lanewarden.display import lamps, overlay
from lanewarden.signals import (
    Frame,
    GapDecision,
    Intrinsics,
    LaneKeepRequest,
    LaneLine,
    Lanes,
    Mount,
    Side,
    Snapshot,
    StopPhase,
    StopRequest,
    VehicleCommand,
    VehicleState,
    Warnings,
)
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.output.report import samples, video
from lanewarden_lab.output.summary import RunInfo
from lanewarden_lab.sim.scenario import make_scenario
from tools.browser import find_chromium, open_page

MARKUP = "</script><img src=x onerror='window.injected = 1'>"
LENS = Intrinsics(640, 360, 500, 500, 320, 180)
LANES = Lanes(100.0, LaneLine(1.8, 0, 0, reach=40), LaneLine(-1.8, 0, 0, reach=40), mount=Mount(z=1.5))

needs_browser = pytest.mark.skipif(find_chromium() is None, reason="needs Chromium")


def record_drive(folder):
    """Four seconds. The picture's grey is 50 times its time, and the camera is lost for the last second."""
    with Recorder(folder, load_config(), RunInfo(MARKUP, "replay", details={MARKUP: MARKUP})) as recorder:
        for index in range(201):
            now, vehicle = 100 + index / 50, VehicleState(100 + index / 50, 20.0)
            frame = (
                Frame(now, np.full((360, 640, 3), index, np.uint8), LENS) if index % 5 == 0 and index <= 150 else None
            )
            gap = GapDecision(12.5, 47.5, 3.7, 0.4, 1.0, MARKUP, 3)
            snapshot = Snapshot(
                vehicle=vehicle,
                lanes=replace(LANES, stamp=now),
                lane_keep=LaneKeepRequest(now, dtlm_left=-0.25 if index == 77 else 0.9),
                stop=StopRequest(now, StopPhase.IN_LANE, gap=gap, reason=MARKUP) if index >= 125 else None,
                command=VehicleCommand(now, reason=MARKUP),
                warnings=Warnings(now, Side.LEFT if 50 <= index < 75 else Side.NONE),
            )
            recorder.record(now, [vehicle], frame, snapshot)
    return recorder


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return record_drive(tmp_path_factory.mktemp("run"))


def frames_in(report):
    content = base64.b64decode(re.search(r"data:video/mp4;base64,([^\"]+)", report.read_text(encoding="utf-8"))[1])
    with av.open(io.BytesIO(content)) as container:
        codec = container.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt) == ("h264", "yuv420p")
        return {
            round(frame.time, 2): frame.to_ndarray(format="bgr24").astype(int) for frame in container.decode(video=0)
        }


def test_the_page_is_offline_and_keeps_text_as_text(run):
    page = run.report_path.read_text(encoding="utf-8")
    assert not re.search(r"https?://|<img", page)
    assert all(words in page for words in ("&lt;img src=x", "not type-approved", "47.5", "could not run: no driver"))


def test_the_video_keeps_the_drives_time_and_shows_a_lost_camera(run):
    frames = frames_in(run.report_path)
    assert [frames[t][120, 20, 1] for t in (0, 1, 2.5)] == pytest.approx([0, 50, 125], abs=4)
    assert frames[4][120, 20] == pytest.approx(lamps.PANEL, abs=6)
    lane_lamp = (8, 10)
    assert frames[1.2][lane_lamp] == pytest.approx(lamps.AMBER, abs=30)
    assert frames[2][lane_lamp].max() < 80


def test_the_lines_are_drawn_where_the_camera_sees_them():
    frame = Frame(100.0, np.zeros((360, 640, 3), np.uint8), LENS)
    picture = overlay.draw_overlay(frame, Snapshot(lanes=LANES, warnings=Warnings(100.0, Side.RIGHT)), (1280, 720))
    row, across = 2 * (180 + 75), 2 * 90  # 10 m ahead
    assert tuple(picture[row, 640 - across]) == lamps.GREEN
    assert tuple(picture[row, 640 + across]) == lamps.AMBER
    assert picture[row, 640].any()
    assert not picture[row, 640 + across + 30].any()
    assert not overlay.draw_overlay(replace(frame, stamp=101.0), Snapshot(lanes=LANES), (1280, 720))[row].any()


def test_a_long_drive_is_thinned_but_keeps_its_closest_approach(tmp_path, monkeypatch):
    monkeypatch.setattr(video, "MAX_FRAMES", 10)
    monkeypatch.setattr(samples, "MAX_SAMPLES", 20)
    recorder = record_drive(tmp_path)
    data = samples.sample_drive(tmp_path, recorder.summary, load_config())
    assert len(frames_in(recorder.report_path)) <= 12
    assert len(data["lines"]) == len(data["flags"]) <= 20
    assert min(data["dtlm_left"]) == -0.25


@needs_browser
def test_events_and_charts_seek_and_the_video_plays(run):
    with open_page(run.report_path, (1280, 1400)) as page:
        assert page.evaluate("document.querySelector('.origin span').textContent") == MARKUP
        page.evaluate("document.querySelector('#events button').click()")
        assert page.evaluate("[byId('clock').value, byId('speed').value, video.currentTime]") == ["1.0 s", "72 km/h", 1]
        box = page.evaluate("({...charts[0].canvas.getBoundingClientRect().toJSON(), at: charts[0].x(3)})")
        pointer = {"x": box["x"] + box["at"], "y": box["y"] + 50, "button": "left", "buttons": 1}
        page.call("Input.dispatchMouseEvent", type="mousePressed", **pointer)
        assert page.evaluate("video.currentTime") == pytest.approx(3, abs=0.02)
        page.evaluate("byId('play').click(); new Promise((done) => video.onpause = () => requestAnimationFrame(done))")
        assert page.evaluate("[byId('clock').value, video.videoWidth, window.injected ?? 0]") == ["4.0 s", 640, 0]
        assert page.errors == []


@needs_browser
def test_a_simulation_with_no_camera_shows_its_lamps_on_a_phone(tmp_path):
    keys = {"duration": 6, "driver": [{"at": 1, "drift": {"side": "right", "lateral_speed": 0.5}}]}
    with Recorder(tmp_path, load_config(), RunInfo("drift", "simulation")) as recorder:
        for cycle in drive(make_scenario(keys, load_config()), load_config()):
            recorder.record(cycle.now, cycle.sensed, cycle.frame, cycle.snapshot, cycle.truth)
    with open_page(recorder.report_path, (390, 800)) as page:
        lit = "[...document.querySelectorAll('.lit')].map((lamp) => lamp.textContent)"
        headline = page.evaluate("document.querySelector('h1').textContent")
        assert headline == "1 lane departure warning and 1 steering correction"
        assert "Steering" in page.evaluate(lit)
        page.seek(0.5)
        assert page.evaluate(lit) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.errors == []
