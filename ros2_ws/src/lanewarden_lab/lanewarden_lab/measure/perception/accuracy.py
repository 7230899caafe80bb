"""DTLM error against the simulator's truth. Its renderer, textures and lenses are never used in training."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lanewarden.config import Config, load_config
from lanewarden.perception.pipeline import LanePerception
from lanewarden.signals import Frame, Lanes, VehicleState
from lanewarden_lab.harness.closed_loop import cycle_count
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.truth import Truth
from lanewarden_lab.sim.world import World

SETTLING_TIME = 1.0  # s
ON_THE_LINE = 0.15  # of the car's width; this close to a change of lane, truth and estimate may name different lines
WEAVE = [{"at": 0, "weave": {"amplitude": 0.6, "period": 6}}]
WIDE_LENS = {"fov_deg": 85, "distortion": [-0.25, 0.06]}
HILLS = [{"s": s, "radius": radius} for s, radius in ((30, 1500), (85, -1500), (170, 1500), (230, None))]
BENDS = [{"s": 10, "radius": 200}, {"s": 110, "radius": -200}, {"s": 220}]
CASES: Mapping[str, Mapping[str, Any]] = {
    "solid and dashed": {},
    "0.10 m, short dashes": {"road": {"line_width": 0.1, "markings": {"dash": 2, "gap": 12}}},
    "0.30 m, long dashes": {"road": {"line_width": 0.3, "markings": {"dash": 6, "gap": 4}}},
    "double yellow": {"road": {"markings": {"nearside": "double", "between": "double", "colour": "yellow"}}},
    "yellow on concrete": {"road": {"surface": "concrete", "markings": {"colour": "yellow"}}},
    "seams and shadows": {"road": {"surface": "patched", "lanes": 3}, "ego": {"lane": 2}},
    "250 m bend": {"road": {"radius": -250}, "ego": {"speed_kmh": 80}},
    "wide, distorted lens": {"sensors": WIDE_LENS, "road": {"radius": 900}},
    "crests and dips of 1,500 m": {"road": {"hills": HILLS}, "ego": {"speed_kmh": 90}},
    "changing bends": {"road": {"bends": BENDS}, "ego": {"speed_kmh": 70}},
    "bends over hills": {"road": {"bends": BENDS, "hills": HILLS}, "ego": {"speed_kmh": 70}},
    "road works": {"road": {"markings": {"colour": "yellow", "old_lines": 0.4}}, "ego": {"speed_kmh": 80}},
}


@dataclass(frozen=True)
class Arrival:
    """A picture as it arrives, the motion samples that came before it, and the truth when it was taken."""

    motion: list[VehicleState]
    frame: Frame
    truth: Truth


def render_drive(keys: Mapping[str, Any], config: Config) -> tuple[Config, Iterator[Arrival]]:
    """The config as installed in the simulated car, and a drive with nothing but the driver in control."""
    scenario = make_scenario(keys, config)
    config = install(config, scenario)

    def arrivals() -> Iterator[Arrival]:
        world = World(scenario, config, "camera")
        truths, motion = {}, []
        for _ in range(cycle_count(scenario)):
            truth, signals, frame = world.sense()
            truths[round(world.now, 3)] = truth
            motion += [signal for signal in signals if isinstance(signal, VehicleState)]
            if frame is not None:
                yield Arrival(motion, frame, truths[round(frame.stamp, 3)])
                motion = []
            world.advance(None)

    return config, arrivals()


def perceive(perception: LanePerception, arrivals: Iterable[Arrival]) -> Iterator[tuple[Truth, Lanes]]:
    for arrival in arrivals:
        for state in arrival.motion:
            perception.observe_motion(state)
        yield arrival.truth, perception.update(arrival.frame)


def dtlm_errors(truth: Truth, lanes: Lanes, config: Config) -> list[tuple[float, float]]:
    """For each side, the error and the published sigma; an infinite error where the line is missing."""
    vehicle = config.vehicle
    if min(truth.dtlm_left, truth.dtlm_right) < (ON_THE_LINE - 0.5) * vehicle.width:
        return []
    errors = []
    for line, sign, true in ((lanes.left, 1, truth.dtlm_left), (lanes.right, -1, truth.dtlm_right)):
        if line is None:
            errors.append((math.inf, 0.0))
        else:
            room = min(sign * line.y_at(x) for x in (0.0, vehicle.wheelbase)) - vehicle.width / 2
            errors.append((room / math.hypot(1, line.slope) - true, line.sigma))
    return errors


def case_keys(name: str, light: str, duration: float) -> dict[str, Any]:
    case = CASES[name]
    road = {**case.get("road", {}), "light": light}
    return {**case, "duration": duration, "seed": list(CASES).index(name), "driver": WEAVE, "road": road}


def measure(keys: Mapping[str, Any], config: Config | None = None) -> list[tuple[float, float]]:
    """Every error of one drive, once the tracker has had time to settle."""
    installed, arrivals = render_drive(keys, config or load_config())
    seen = perceive(LanePerception(installed), arrivals)
    return [pair for truth, lanes in seen if truth.t >= SETTLING_TIME for pair in dtlm_errors(truth, lanes, installed)]


def percentile_95(errors: list[tuple[float, float]]) -> float:
    return float(np.quantile([abs(error) for error, _ in errors], 0.95, method="higher"))
