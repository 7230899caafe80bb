"""Feeds a recorded drive to the stack, and records what the stack makes of it."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from lanewarden.config import Config, change_config, load_config
from lanewarden.config.loading import DEFAULT_PROFILE
from lanewarden.display.events import Event
from lanewarden.errors import InputError
from lanewarden.signals import Frame, VehicleState
from lanewarden.textfiles import read_yaml_mapping
from lanewarden.units import KMH
from lanewarden_lab.bags.reader import open_bag
from lanewarden_lab.harness.backend import Backend, BackendKind, open_backend
from lanewarden_lab.harness.prefetch import prefetched
from lanewarden_lab.output import run_files
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.output.run_bag import jpeg_message, recorded_config
from lanewarden_lab.output.summary import RunInfo
from lanewarden_lab.replay.cycles import Cycle, cycles_of
from lanewarden_lab.replay.drift import lay_drift
from lanewarden_lab.replay.first_pass import Step
from lanewarden_lab.replay.opening import check_speed, find_bag, open_source
from lanewarden_lab.replay.source import Source
from lanewarden_lab.replay.virtual_car import Drift, VirtualCar

Decoded = Generator[tuple[Cycle, Frame | None, Any, list[str]], None, None]
"""Each cycle, its picture, that picture as it will be recorded, and why any newer one was dropped."""


def replay_drive(
    source: Path,
    out: Path,
    config: Config,
    backend_kind: BackendKind = "process",
    *,
    speed_kmh: float | None = None,
    topics: Sequence[str] = (),
    fps: float | None = None,
    on_event: Callable[[Event], None] | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
    drift: Drift | None = None,
    report: bool = True,
    bag: bool = True,
) -> Recorder:
    """Replay `source` into the folder `out`. The recorder that is returned has the `summary` and `report_path`."""
    check_speed(speed_kmh)
    files = find_bag(source)
    run_files.check_folder(out, run_files.names_for(with_truth=drift is not None), files or [source])
    if files and source != files[0] and out.exists() and out.samefile(files[0].parent):
        raise InputError(f"--out is the bag's own folder, where {run_files.BAG} would pass for a part of the bag")
    with open_source(source, config, topics, fps, with_speed=speed_kmh is None) as drive:
        config = change_config(config, drive.overrides)
        details = drive.details | ({} if speed_kmh is None else {"Speed": f"{speed_kmh:g} km/h, as given"})
        car = None
        if drift is not None:
            car, notes = lay_drift(partial(_steps, source, config, topics, fps, speed_kmh), drift, config)
            config, details = car.config, details | {"Synthetic drift": drift.describe()}
            drive.notes |= {note: note for note in notes}
        info = RunInfo(
            source.resolve().name,
            "replay",
            backend_kind != "process",
            details,
            car.road if car else None,
            synthetic=car is not None,
            left_out=(run_files.REPORT,) * (not report) + (run_files.BAG,) * (not bag),
            duration=drive.duration,
        )
        with Recorder(out, config, info, on_event) as recorder, open_backend(backend_kind, config) as backend:
            try:
                cycles = _decoded(_cycles(drive, speed_kmh), encoded=car is None and run_files.needs_bag(info.left_out))
                _feed(cycles, backend, recorder, car, on_progress)
            finally:
                _hand_over_findings(drive, recorder)
    if not recorder.summary["cycles"]:
        raise InputError(f"{source} holds no message that can be read. {' '.join(drive.notes.values())}")
    return recorder


def choose_config(source: Path, profile: str | None = None, path: Path | None = None) -> Config:
    """The keys at `path` over the named profile; with none named, over the config that `source` was recorded with."""
    given = load_config(profile or DEFAULT_PROFILE, path)
    files = find_bag(source)
    if profile is not None or len(files) != 1 or files[0].suffix.lower() != ".mcap":
        return given
    with open_bag(files) as bag:
        recorded = recorded_config(bag.own_metadata, source)
    if recorded is None:
        return given
    return change_config(recorded, _only(given.model_dump(), read_yaml_mapping(path))) if path else recorded


def _only(values: Mapping[str, Any], wanted: Mapping[str, Any]) -> dict[str, Any]:
    """The checked values of the keys that a user's file names."""
    return {
        key: _only(values[key], inner or {}) if isinstance(values[key], Mapping) else values[key]
        for key, inner in wanted.items()
    }


@contextmanager
def _steps(
    source: Path, config: Config, topics: Sequence[str], fps: float | None, speed_kmh: float | None
) -> Iterator[Iterator[Step]]:
    with open_source(source, config, topics, fps, with_speed=speed_kmh is None) as drive:
        yield ((cycle.now, cycle.sensed, cycle.frame(lambda _: None)) for cycle in _cycles(drive, speed_kmh))


def _cycles(drive: Source, speed_kmh: float | None) -> Iterator[Cycle]:
    for cycle in cycles_of(drive.arrivals()):
        if speed_kmh is not None:
            cycle.sensed.append(VehicleState(cycle.now, speed_kmh * KMH))
        yield cycle


def _feed(
    decoded: Decoded,
    backend: Backend,
    recorder: Recorder,
    car: VirtualCar | None,
    on_progress: Callable[[float], None],
) -> None:
    with prefetched(decoded) as cycles:
        for cycle, frame, jpeg, causes in cycles:
            for cause in causes:
                recorder.drop_frame(cause)
            sensed, seen, truth = car.sense(cycle.now, frame) if car else (cycle.sensed, frame, None)
            snapshot = backend.step(cycle.now, sensed, seen)
            recorder.record(cycle.now, sensed, seen, snapshot, truth, jpeg)
            if car:
                car.advance(snapshot.command)
            on_progress(min(1.0, cycle.progress))
    on_progress(1.0)


def _decoded(cycles: Iterator[Cycle], encoded: bool) -> Decoded:
    for cycle in cycles:
        causes: list[str] = []
        frame = cycle.frame(causes.append)
        yield (
            cycle,
            frame,
            jpeg_message(frame, cycle.used.message) if frame and cycle.used and encoded else None,
            causes,
        )


def _hand_over_findings(drive: Source, recorder: Recorder) -> None:
    for note in drive.notes.values():
        recorder.note(note)
    for cause in drive.dropped:
        recorder.drop_frame(cause)
    if drive.truncated:
        recorder.mark_truncated()
