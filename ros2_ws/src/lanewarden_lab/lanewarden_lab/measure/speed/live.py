"""The real nodes on the wall clock, and before and after them a bare hop, in a DDS domain of their own."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lanewarden.config.adapter import AdapterConfig
from lanewarden.errors import SetupError
from lanewarden_lab.harness.lockstep import own_context, using_environment
from lanewarden_lab.measure.speed.camera import Camera
from lanewarden_lab.measure.speed.figures import delays, path_figures, spread
from lanewarden_lab.measure.speed.footage import Footage
from lanewarden_lab.measure.speed.usage import Usage
from lanewarden_ros.dds import PROFILE_VARIABLE, private_environment
from lanewarden_ros.node_list import NODES
from lanewarden_ros.parameters import config_file
from lanewarden_ros.supervisor import NodeGroup
from lanewarden_ros.topics import HEARTBEAT_TOPIC

_SETTLING = 1.0  # s of pictures that are not counted
_HOP_SHARE = 0.25  # of the nodes' time, for each of the two
_NEIGHBOUR_SHARE = 0.5
_NODES = (*NODES, "vehicle_adapter")


def measure_live(footage: Footage, seconds: float, single_process: bool, tell: Callable[[str], None]) -> dict[str, Any]:
    """The hop has the machine to itself, so that the nodes cannot slow the yardstick."""
    with private_environment() as environment, using_environment(environment), own_context() as context:
        if PROFILE_VARIABLE not in environment:
            tell("warning: /dev/shm has too little room for config/fastdds.xml, so DDS will lose pictures")
        camera = Camera(footage, context)
        try:
            tell("Timing a bare hop")
            hops = _bare_hops(camera, footage, seconds * _HOP_SHARE)
            figures = _through_nodes(camera, footage, seconds, single_process, tell)
            tell("Timing the bare hop again")
            hops += _bare_hops(camera, footage, seconds * _HOP_SHARE)
        finally:
            camera.node.destroy_node()
    return {"bare_hop_ms": spread(hops), **figures}


def _bare_hops(camera: Camera, footage: Footage, seconds: float) -> list[float]:
    camera.wait_until(lambda: not camera.watched(), "the last listener to leave")
    command = [sys.executable, "-m", "lanewarden_lab.measure.speed.hop", footage.config.topics.image]
    hop = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
    try:
        camera.wait_until(lambda: camera.watched() or hop.poll() is not None, "the bare hop")
        log = camera.play(seconds, _SETTLING)
    finally:
        printed = hop.communicate()[0]  # this closes its input, which ends it
    if not printed:
        raise SetupError("the bare hop ended unexpectedly; its message is above")
    return delays(log.pictures, dict(json.loads(printed.splitlines()[-1])))


def _through_nodes(
    camera: Camera, footage: Footage, seconds: float, single_process: bool, tell: Callable[[str], None]
) -> dict[str, Any]:
    """The adapter is armed, and of the native kind whatever the config says: it must reach no real vehicle."""
    config = footage.config.model_copy(update={"adapter": AdapterConfig(start_armed=True)})
    processes = [",".join(_NODES)] if single_process else _NODES
    with config_file(config) as path, NodeGroup({"config": str(path)}, {}, processes) as nodes:

        def alive() -> bool:
            if ended := nodes.ended():
                raise SetupError(f"{', '.join(ended)} ended unexpectedly; its message is above")
            return True

        camera.wait_until(
            lambda: alive() and camera.watched() and camera.node.count_publishers(HEARTBEAT_TOPIC) >= len(_NODES),
            "the nodes",
        )
        camera.wait_until(lambda: alive() and camera.answered(), "a command computed from a picture")
        tell(f"Timing the nodes for {seconds:g} s")
        usage = Usage(nodes)
        log = camera.play(seconds, _SETTLING)
        alive()
        by_node = {"all in one" if single_process else name: figures for name, figures in usage.figures().items()}
        tell("Timing them beside a program that keeps one core busy")
        with _busy_neighbour():
            crowded = camera.play(seconds * _NEIGHBOUR_SHARE, _SETTLING)
        alive()
    total = {key: round(sum(node[key] for node in by_node.values()), 3) for key in next(iter(by_node.values()))}
    return {**path_figures(log), "nodes": by_node, "total": total, "busy_neighbour": path_figures(crowded)}


@contextmanager
def _busy_neighbour() -> Iterator[None]:
    """It ends by itself if we are killed."""
    program = f"import os\nwhile os.getppid() == {os.getpid()}: sum(range(100_000))"
    with subprocess.Popen([sys.executable, "-c", program], start_new_session=True) as neighbour:
        try:
            yield
        finally:
            neighbour.kill()
