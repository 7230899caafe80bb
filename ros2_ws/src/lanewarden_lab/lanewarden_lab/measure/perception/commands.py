"""Measures perception. Each command prints a Markdown table."""

from collections.abc import Callable
from dataclasses import astuple
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from lanewarden.config import load_config
from lanewarden.config.perception import PerceptionConfig
from lanewarden.perception.segmenter import Segment, Segmenter
from lanewarden.perception.vehicles.detector import VehicleDetector
from lanewarden_lab.measure.common import ConfigFile, print_row
from lanewarden_lab.measure.perception import accuracy, footage, peer_boxes
from lanewarden_lab.measure.perception.baseline import segment_with_opencv
from lanewarden_lab.measure.perception.clips import CLIPS, follow_clip
from lanewarden_lab.measure.perception.scores import SETS, score_set
from lanewarden_lab.measure.perception.speed import time_step, time_with_vehicles
from lanewarden_lab.measure.perception.vehicles import score_drive
from lanewarden_lab.replay.detect import Detector

Data = Annotated[Path, typer.Argument(exists=True, file_okay=False, help="The folder of evaluation data.")]


def scores(
    data: Data, card: Annotated[list[Path] | None, typer.Option(help="Another model's card; repeatable.")] = None
) -> None:
    """Lines found and wrong in the labelled sets: our model, other models, and OpenCV alone."""
    models: dict[str, Segment] = {"Lanewarden": Segmenter(PerceptionConfig())}
    models |= {path.stem: Segmenter(PerceptionConfig(model=path)) for path in card or []}
    models["OpenCV alone"] = segment_with_opencv
    print_row("found / wrong", *SETS, head=True)
    for name, segment in models.items():
        results = [score_set(data / "lanes" / folder, segment) for folder in SETS]
        print_row(name, *(f"{score.found:.2f} / {score.wrong:.2f}" for score in results))


def clips(data: Data, config: ConfigFile = None) -> None:
    """Tracking through the highway clips, with no calibration."""
    print_row("Clip", "Both lines tracked", "Lane width", "Cycles with a warning", head=True)
    for name in CLIPS:
        result = follow_clip(data / "clips" / f"{name}.mp4", load_config(path=config))
        print_row(name, f"{result.tracked:.1%}", f"±{result.width_swing:.2f} m", str(result.warnings))


def on_footage(
    data: Data, card: Annotated[Path | None, typer.Option(help="Another vehicle detector's card.")] = None
) -> None:
    """Lines held and needless warnings in the real clips."""
    heads = ("Seconds", "Both lines held", "Warnings", "Needless", "Crossings warned", "Collision warnings at, s")
    print_row("Clip", *heads, head=True)
    for clip in footage.read_clips(data / "footage"):
        result = footage.watch(clip, card)
        crossings = f"{result.crossings_warned} of {len(clip.crossings)}" if clip.crossings else ""
        print_row(
            clip.path.stem,
            f"{result.seconds:.0f}",
            f"{result.both_lines:.0%}",
            str(result.warnings),
            str(result.needless),
            crossings,
            " ".join(f"{at:.1f}" for at in result.collision_warnings),
        )


def vehicles(data: Data, card: Annotated[Path | None, typer.Option(help="A peer detector's card.")] = None) -> None:
    """Vehicles found and our errors of distance and speed on a labelled drive, and against a peer in the real clips."""
    ours, peer = PerceptionConfig(), PerceptionConfig(vehicle_model=card)
    errors = ("Distance, one picture", "Distance, tracked", "Closing speed")
    print_row(
        "Detector",
        "Found",
        "False a picture",
        *(f"{each}: error, within two sigma" for each in errors),
        head=True,
    )
    for name, config in {"Lanewarden": ours, **({card.stem: peer} if card else {})}.items():
        score = score_drive(data / "vehicles" / "pandaset-front", VehicleDetector(config))
        cells = (_error(score.single, "{:.1%}"), _error(score.tracked, "{:.1%}"), _error(score.speeds, "{:.2f} m/s"))
        print_row(name, f"{len(score.single)} of {score.wanted}", f"{score.false / score.pictures:.2f}", *cells)
    if card:
        print()
        print_row("Clip", "Pictures", f"Found of {card.stem}'s", "False a picture", head=True)
        detectors = Detector(load_config()), VehicleDetector(peer, peer_boxes.FAINT)
        roads = [clip for clip in footage.read_clips(data / "footage") if clip.group != "model"]
        counts = {clip.path.stem: astuple(peer_boxes.compare(clip, *detectors)) for clip in roads}
        for name, (pictures, wanted, found, false) in (counts | {"All": np.sum([*counts.values()], axis=0)}).items():
            print_row(name, str(pictures), f"{found} of {wanted}", f"{false / pictures:.2f}")


def _error(errors: list[tuple[float, float]], form: str) -> str:
    if not errors:
        return ""
    sizes, sigmas = np.abs(errors).T
    return f"{form.format(np.median(sizes))}, {np.mean(sizes <= 2 * sigmas):.0%}"


def drifts(
    data: Data, phase: Annotated[float, typer.Option(min=0, max=0.99, help="Moves the drifts along each clip.")] = 0.5
) -> None:
    """Drifts of 0.2 to 0.5 m/s over the open-road clips, with the stack steering."""
    print_row("Clip", "Drifts", "Warned before −0.3 m", "Corrected before −0.1 m", "Least DTLM, m", head=True)
    for clip in footage.read_clips(data / "footage"):
        if clip.group == "open" and (results := list(footage.drifts_over(clip, phase))):
            warned = sum(result.warned_at is not None and result.warned_at > -0.3 for result in results)
            least = [result.least_dtlm for result in results]
            print_row(
                clip.path.stem,
                str(len(results)),
                str(warned),
                str(sum(dtlm > -0.1 for dtlm in least)),
                f"{min(least):.2f}",
            )


def on_simulation(
    duration: Annotated[float, typer.Option(min=2, help="Of each drive, s.")] = 10, config: ConfigFile = None
) -> None:
    """DTLM error in simulation, at the 95th percentile."""
    print_row("Road", "Day", "Night", head=True)
    everything = []
    for name in accuracy.CASES:
        drives = [accuracy.case_keys(name, light, duration) for light in ("day", "night")]
        day, night = (accuracy.measure(keys, load_config(path=config)) for keys in drives)
        print_row(name, *(f"{100 * accuracy.percentile_95(errors):.1f} cm" for errors in (day, night)))
        everything += day + night
    covered = np.mean([abs(error) <= 2 * sigma for error, sigma in everything])
    print(f"\nAll: {100 * accuracy.percentile_95(everything):.1f} cm; {covered:.1%} of errors lie within two sigma.")


def speed(
    data: Data,
    card: Annotated[Path | None, typer.Option(help="The lane model to compare with.")] = None,
    detector: Annotated[Path | None, typer.Option(help="The vehicle detector to compare with.")] = None,
) -> None:
    """CPU time from a 1280x720 picture to the tracked lane, and with --detector, to the tracked vehicles too."""
    clip = data / "clips" / f"{CLIPS[0]}.mp4"
    timing = time_step(clip, card)
    print_row("One thread", "Mean, ms", "Against the other model", head=True)
    for name, time in (
        ("Our whole step", timing.step),
        ("Our whole step, with the network on every picture", timing.step_with_network),
        ("Our network alone", timing.network),
    ):
        print_row(name, f"{time:.1f}", f"{timing.peer / time:.1f}× as fast" if timing.peer else "")
    if card and timing.peer:
        print_row(f"{card.stem}, inference alone", f"{timing.peer:.1f}", "")
    if detector:
        names = ("Lanes and vehicles", "Lanes and vehicles, with both networks on every picture", detector.stem)
        times = time_with_vehicles(clip, detector)
        for name, time in zip(names, times, strict=True):
            print_row(name, f"{time:.1f}", f"{time / times[-1]:.2f} of its time")


COMMANDS: dict[str, Callable[..., None]] = {
    "scores": scores,
    "clips": clips,
    "footage": on_footage,
    "vehicles": vehicles,
    "drifts": drifts,
    "accuracy": on_simulation,
    "speed": speed,
}
