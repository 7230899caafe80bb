"""Times `lanewarden replay`, report included, on a video or on a bag of the benchmark's footage."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import psutil

from lanewarden.errors import SetupError
from lanewarden.signals import VehicleState
from lanewarden.units import CYCLE_NS
from lanewarden_lab.bags.writer import BagWriter, bag_encoder
from lanewarden_lab.measure.speed.footage import PICTURE_RATE, Footage
from lanewarden_lab.measure.speed.usage import MEGABYTE
from lanewarden_lab.output import run_files
from lanewarden_lab.replay.source import Shot
from lanewarden_lab.replay.video_source import VideoSource
from lanewarden_lab.sim.world import EPOCH_NS
from lanewarden_ros.codec import NANOSECONDS
from lanewarden_ros.odometry import encode_odometry
from lanewarden_ros.parameters import config_file
from lanewarden_ros.standard import encode_camera_info, encode_compressed, encode_image

_MEMORY_PERIOD = 0.02  # s


def write_bag(path: Path, footage: Footage, seconds: float, raw: bool) -> None:
    """Pictures, their calibration and odometry, as a user's bag has them."""
    encoder, topics = bag_encoder(), footage.config.topics
    pictures = [(encode_image if raw else encode_compressed)(encoder, frame) for frame in footage.frames]
    states = [signal for sensed in footage.cycles for signal in sensed if isinstance(signal, VehicleState)]
    shown = 0
    with closing(BagWriter(path)) as bag:
        for cycle in range(round(seconds * NANOSECONDS / CYCLE_NS)):
            while (since := shown * NANOSECONDS // PICTURE_RATE) <= cycle * CYCLE_NS:
                time_ns, picture = EPOCH_NS + since, pictures[shown % len(pictures)]
                picture.header.stamp = encoder.time(time_ns / NANOSECONDS)
                if intrinsics := footage.frames[0].intrinsics:
                    info = encode_camera_info(encoder, time_ns / NANOSECONDS, intrinsics)
                    bag.write(topics.camera_info, time_ns, info)
                bag.write(topics.image if raw else f"{topics.image}/compressed", time_ns, picture)
                shown += 1
            time_ns = EPOCH_NS + cycle * CYCLE_NS
            state = replace(states[cycle % len(states)], stamp=time_ns / NANOSECONDS)
            bag.write(topics.odometry, time_ns, encode_odometry(encoder, state))


def time_bag(footage: Footage, seconds: float, raw: bool) -> dict[str, float]:
    with tempfile.TemporaryDirectory(prefix="lanewarden-bench-") as folder, config_file(footage.config) as config:
        write_bag(bag := Path(folder, "drive.mcap"), footage, seconds, raw)
        return time_replay(bag, "--config", str(config))


def time_decoding(video: Path) -> float:
    """To pictures such as the stack takes, on one thread."""
    source, started = VideoSource(video), time.monotonic()
    for arrival in source.arrivals():
        if isinstance(arrival.item, Shot):
            arrival.item.load()
    return time.monotonic() - started


def time_replay(source: Path, *flags: str) -> dict[str, float]:
    """The whole command, from its start to its end."""
    with tempfile.TemporaryDirectory(prefix="lanewarden-bench-") as out:
        arguments = ["replay", str(source), "--out", out, *flags]
        started, cpu_before, peak = time.monotonic(), _childrens_cpu(), 0
        with subprocess.Popen([sys.executable, "-m", "lanewarden_lab", *arguments], stdout=subprocess.DEVNULL) as child:
            watched = psutil.Process(child.pid)  # the kernel's own peak would include this process at the fork
            while child.poll() is None:
                peak = max(peak, watched.memory_info().rss)
                time.sleep(_MEMORY_PERIOD)
        if child.returncode:
            raise SetupError("the replay failed; its message is above")
        return {
            "wall": time.monotonic() - started,
            "cpu": _childrens_cpu() - cpu_before,
            "peak_mb": peak / MEGABYTE,
            "report_mb": Path(out, run_files.REPORT).stat().st_size / MEGABYTE,
        }


def _childrens_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system
