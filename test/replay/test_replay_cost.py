"""The short cuts that keep a replay quick must lose nothing that they should keep."""

import base64
import io
import re
import tempfile

import av
import cv2
import numpy as np
import pytest
from sample_bags import EPOCH, SECOND, write_mcap

from lanewarden.config import load_config
from lanewarden.signals import Frame, Snapshot, Warnings
from lanewarden_lab.bags.reader import deserialize, open_bag
from lanewarden_lab.bags.writer import bag_encoder
from lanewarden_lab.harness.prefetch import prefetched
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.output.report.playback import Playback
from lanewarden_lab.output.report.video import make_video
from lanewarden_lab.output.summary import RunInfo
from lanewarden_lab.replay import replay_drive
from lanewarden_ros import standard


def replay_pictures(folder, size, suffix):
    """One second at 30 Hz. Gives the bytes that were sent, and those that were recorded."""
    messages, slope = [], np.linspace(0, 200, size[0])[None, :, None] + np.zeros((size[1], 1, 3))
    for index in range(30):
        time_ns, picture = EPOCH + index * SECOND // 30, (slope + index).astype(np.uint8)
        message = standard.encode_compressed(bag_encoder(), Frame(time_ns / SECOND, picture[:2, :2]))
        message.format, message.data = suffix[1:], cv2.imencode(suffix, picture)[1].ravel()
        messages.append((time_ns, "/camera/compressed", message))
    replay_drive(write_mcap(folder / "drive.mcap", messages), folder / "out", load_config())
    with open_bag([folder / "out" / "run.mcap"]) as bag:
        recorded = [bytes(deserialize(record).data) for record in bag.records(["/camera/image_raw/compressed"])]
    return [bytes(message.data) for *_, message in messages], recorded


@pytest.mark.parametrize(("size", "shown"), [((640, 360), 30), ((1280, 720), 16)])
def test_every_jpeg_is_recorded_as_it_came_and_only_large_ones_are_thinned_in_the_video(tmp_path, size, shown):
    sent, recorded = replay_pictures(tmp_path, size, ".jpg")
    assert recorded == sent
    with tempfile.TemporaryFile() as file:
        make_video(Playback(tmp_path / "out" / "run.mcap", load_config()), 0.98, 0.0, file)
        file.seek(0)
        with av.open(file, "r") as container:
            assert len(list(container.decode(video=0))) == shown


@pytest.mark.parametrize("stated", [0.2, 1.0, 36_000.0, None])
def test_the_video_is_whole_whatever_length_the_source_states(tmp_path, stated):
    with Recorder(tmp_path, load_config(), RunInfo("drive", "replay", duration=stated)) as recorder:
        for cycle in range(51):
            frame = Frame(100 + cycle / 50, np.full((48, 64, 3), cycle, np.uint8)) if cycle >= 10 else None
            recorder.record(100 + cycle / 50, [], frame, Snapshot(warnings=Warnings(100 + cycle / 50)))
    video = re.search(r'video/mp4;base64,([^"]+)', recorder.report_path.read_text(encoding="utf-8"))[1]
    with av.open(io.BytesIO(base64.b64decode(video))) as container:
        times = [round(frame.time * 50) for frame in container.decode(video=0)]
    assert times == [0, 5, *range(10, 51)]


def test_a_png_is_recorded_as_a_jpeg(tmp_path):
    _, recorded = replay_pictures(tmp_path, (64, 48), ".png")
    assert [data[:2] for data in recorded] == [b"\xff\xd8"] * 30


def test_work_ahead_keeps_its_order_its_errors_and_a_bounded_lead():
    numbers = iter(range(-3, 1000))
    with prefetched(6 // number for number in numbers) as results:
        assert [next(results) for _ in range(3)] == [-2, -3, -6]
        with pytest.raises(ZeroDivisionError):
            next(results)
    with prefetched(number for number in numbers) as results:
        assert next(results) == 1
    assert next(numbers) < 10
