"""The CPU time of each stage, in one process and without DDS."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from lanewarden.config import Config
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import VehicleState
from lanewarden.stack import Stack
from lanewarden_lab.harness.closed_loop import close_loop, cycle_count
from lanewarden_lab.measure.speed.figures import Spread, spread
from lanewarden_lab.measure.speed.footage import Footage, scenario_for
from lanewarden_lab.sim.world import World

_DRIVE = 40.0  # s, enough for a correction and a stop
_DRIVER = ({"at": 1, "drift": {"side": "left", "lateral_speed": 0.3}}, {"at": 3, "unresponsive": True})


def measure_stages(footage: Footage) -> dict[str, Spread]:
    """Perception on each picture of the footage; each function in each cycle of a drive that needs them all."""
    times: dict[str, list[float]] = defaultdict(list)
    perception = LanePerception(footage.config)
    for signal in (signal for sensed in footage.cycles for signal in sensed if isinstance(signal, VehicleState)):
        perception.observe_motion(signal)
    perceive = _timed(perception.update, times["lane_detector"])
    for frame in footage.frames:
        perceive(frame)
    _time_functions(footage.config, times)
    return {name: spread(seconds) for name, seconds in times.items()}


def _time_functions(config: Config, times: dict[str, list[float]]) -> None:
    scenario = scenario_for(config, _DRIVE, driver=_DRIVER)
    stack = Stack(config)
    for name, function in stack.functions.items():
        function.update = _timed(function.update, times[name])  # type: ignore[method-assign]
    for _ in close_loop(World(scenario, config, "ideal"), stack, cycle_count(scenario)):
        pass


def _timed(work: Callable[..., Any], times: list[float]) -> Callable[..., Any]:
    def timed(*arguments: Any) -> Any:
        started = time.process_time()
        result = work(*arguments)
        times.append(time.process_time() - started)
        return result

    return timed
