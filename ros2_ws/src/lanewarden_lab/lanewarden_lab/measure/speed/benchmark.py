"""The whole benchmark, and its figures as text."""

import os
import platform
from collections.abc import Callable, Mapping
from typing import Any

from lanewarden.config import Config
from lanewarden_lab.measure.speed.figures import Spread
from lanewarden_lab.measure.speed.footage import PICTURE_RATE, PICTURE_SIZE, render_footage
from lanewarden_lab.measure.speed.stages import measure_stages
from lanewarden_ros.message_build import require_ros

FORMAT_VERSION = 1

_PATH = {
    "camera_to_actuation_ms": "Camera to actuation",
    "camera_to_command_ms": "Camera to command",
    "camera_to_lanes_ms": "Camera to lanes",
    "bare_hop_ms": "One bare rclpy hop",
    "command_gap_ms": "Between commands",
    "gate_jitter_ms": "Jitter of the gate",
}
_BESIDE_A_NEIGHBOUR = {"camera_to_actuation_ms": "Camera to actuation", "actuation_gap_ms": "Between actuations"}


def measure(config: Config, seconds: float, single_process: bool, tell: Callable[[str], None]) -> dict[str, Any]:
    require_ros()
    from lanewarden_lab.measure.speed.live import measure_live

    machine = {"cores": os.cpu_count(), "architecture": platform.machine(), "load": round(os.getloadavg()[0], 2)}
    tell("Rendering the pictures")
    footage = render_footage(config)
    tell("Timing each stage")
    stages = measure_stages(footage)
    return {
        "format_version": FORMAT_VERSION,
        "machine": machine,
        "picture": {"width": PICTURE_SIZE[0], "height": PICTURE_SIZE[1], "rate_hz": PICTURE_RATE},
        "seconds": seconds,
        **measure_live(footage, seconds, single_process, tell),
        "stages_ms": stages,
    }


def as_text(results: Mapping[str, Any]) -> str:
    picture, machine, crowded = results["picture"], results["machine"], results["busy_neighbour"]
    ours, hop = results["camera_to_actuation_ms"]["p50"], results["bare_hop_ms"]["p50"]
    lines = [
        f"{picture['width']}×{picture['height']} at {picture['rate_hz']} Hz for {results['seconds']:g} s, "
        f"on {machine['cores']} cores with a load of {machine['load']:g} beforehand.",
        *_times("Over DDS, ms", {title: results[key] for key, title in _PATH.items()}),
        *_times("With one core busy, ms", {title: crowded[key] for key, title in _BESIDE_A_NEIGHBOUR.items()}),
        *_times("CPU time of a step, ms", results["stages_ms"]),
        "",
        row("Node", "cores", "RSS, MB", "PSS, MB"),
        *(
            row(name, f"{node['cpu_cores']:.2f}", f"{node['rss_mb']:.0f}", f"{node['pss_mb']:.0f}")
            for name, node in {**results["nodes"], "All": results["total"]}.items()
        ),
        "",
        f"Of {results['frames']} pictures, {results['frames_dropped']} were dropped and "
        f"{results['frames_with_lane']} gave both lines. The gate commanded at {results['command_rate_hz']:.0f} Hz.",
        f"With one core busy, {crowded['frames_dropped']} of {crowded['frames']} were dropped.",
    ]
    if ours and hop:
        lines.append(f"Camera to actuation takes {ours / hop:.1f} times as long as the bare hop.")
    return "\n".join(lines)


def _times(title: str, spreads: Mapping[str, Spread]) -> list[str]:
    rows = (
        row(name, *("none" if value is None else f"{value:.2f}" for value in spread.values()))
        for name, spread in spreads.items()
    )
    return ["", row(title, "median", "p99", "most"), *rows]


def row(name: str, *cells: str) -> str:
    return f"{name:<24}" + "".join(f"{cell:>15}" for cell in cells)
