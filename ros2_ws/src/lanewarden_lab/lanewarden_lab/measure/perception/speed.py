"""Our whole step against another model's inference alone, in turns on one thread so that both meet the same load."""

import time
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from lanewarden.config import Config, change_config, load_config
from lanewarden.config.perception import PerceptionConfig
from lanewarden.perception.pipeline import LanePerception
from lanewarden.perception.segmenter import Segmenter
from lanewarden.perception.vehicles.detector import VehicleDetector
from lanewarden.signals import Frame, Picture, VehicleState
from lanewarden_lab.measure.perception.clips import SPEED, read_frames

ROUNDS = 5
PEER_RUNS = 7


@dataclass(frozen=True)
class Timing:
    """Milliseconds of CPU time: the mean of the best round."""

    step: float
    step_with_network: float  # when the network runs on every picture
    network: float
    peer: float | None


def time_step(clip: Path, peer_card: Path | None) -> Timing:
    cv2.setNumThreads(1)
    usual = load_config(overrides={"perception": {"vehicles": False}})
    configs = (usual, change_config(usual, {"perception": {"network_interval": 0}}))
    frames = list(read_frames(clip))
    models = [Segmenter(usual.perception), *([Segmenter(PerceptionConfig(model=peer_card))] if peer_card else [])]
    rounds = [
        [_time_drive(config, frames) for config in configs]
        + [_time_inference(model, frames[0].image) for model in models]
        for _ in range(ROUNDS)
    ]
    step, step_with_network, network, *peer = (1000 * np.min(rounds, axis=0)).tolist()
    return Timing(step, step_with_network, network, peer[0] if peer else None)


def time_with_vehicles(clip: Path, peer_card: Path) -> tuple[float, float, float]:
    """In ms a picture: our step with lanes and vehicles, the same with both networks on every picture, and the peer."""
    cv2.setNumThreads(1)
    always = {"perception": {"network_interval": 0, "vehicle_interval": 0}}
    configs, frames = (load_config(), load_config(overrides=always)), list(read_frames(clip))
    peer, rounds = VehicleDetector(PerceptionConfig(vehicle_model=peer_card)), []
    for _ in range(ROUNDS):
        ours, started = [_time_drive(config, frames) for config in configs], time.process_time()
        for frame in frames:
            peer(frame.image)
        rounds.append([*ours, (time.process_time() - started) / len(frames)])
    step, step_with_networks, peer_step = (1000 * np.min(rounds, axis=0)).tolist()
    return step, step_with_networks, peer_step


def _time_drive(config: Config, frames: list[Frame]) -> float:
    perception, started = LanePerception(config), time.process_time()
    for frame in frames:
        perception.observe_motion(VehicleState(frame.stamp, SPEED))
        perception.update(frame)
    return (time.process_time() - started) / len(frames)


def _time_inference(model: Segmenter, image: Picture) -> float:
    tensor, times = model.prepare(image), []
    for _ in range(PEER_RUNS):
        started = time.process_time()
        model.infer(tensor)
        times.append(time.process_time() - started)
    return float(np.mean(times))
