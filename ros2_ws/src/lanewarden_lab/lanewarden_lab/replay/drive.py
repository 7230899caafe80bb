"""Feeds a recorded drive to the stack, and records what the stack makes of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lanewarden.config import Config, change_config, load_config
from lanewarden.config.loading import DEFAULT_PROFILE
from lanewarden.errors import InputError
from lanewarden.signals import VehicleState
from lanewarden.textfiles import read_yaml_mapping
from lanewarden.units import KMH
from lanewarden_lab import run_files
from lanewarden_lab.backend import Backend, BackendKind, open_backend
from lanewarden_lab.bags.reader import bag_files, open_bag
from lanewarden_lab.recording import Event, Recorder, RunInfo
from lanewarden_lab.recording.run_bag import recorded_config
from lanewarden_lab.replay.bag_source import BagSource
from lanewarden_lab.replay.cycles import cycles_of
from lanewarden_lab.replay.folder_source import PICTURE_SUFFIXES, FolderSource
from lanewarden_lab.replay.source import Source
from lanewarden_lab.replay.topic_choice import FLAG, choose_topics
from lanewarden_lab.replay.video_source import VideoSource

MAX_SPEED_KMH = 300
RATE_RANGE = (0.1, 1000)  # pictures a second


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
) -> Recorder:
    """Replay `source` into the folder `out`. The recorder that is returned has the `summary` and `report_path`."""
    if speed_kmh is not None and not 0 <= speed_kmh <= MAX_SPEED_KMH:
        raise InputError(f"--speed-kmh should be from 0 to {MAX_SPEED_KMH} (got {speed_kmh:g})")
    if fps is not None and not RATE_RANGE[0] <= fps <= RATE_RANGE[1]:
        raise InputError(f"--fps should be from {RATE_RANGE[0]} to {RATE_RANGE[1]} (got {fps:g})")
    files = _bag_files(source)
    run_files.check_folder(out, run_files.names_for(with_truth=False), files or [source])
    if files and source != files[0] and out.exists() and out.samefile(files[0].parent):
        raise InputError(f"--out is the bag's own folder, where {run_files.BAG} would pass for a part of the bag")
    with _open_source(source, files, config, topics, fps, with_speed=speed_kmh is None) as drive:
        details = drive.details | ({} if speed_kmh is None else {"Speed": f"{speed_kmh:g} km/h, as given"})
        info = RunInfo(source.resolve().name, "replay", backend_kind != "process", details)
        with Recorder(out, config, info, on_event) as recorder, open_backend(backend_kind, config) as backend:
            try:
                _feed(drive, backend, recorder, speed_kmh, on_progress)
            finally:
                _hand_over_findings(drive, recorder)
    if not recorder.summary["cycles"]:
        raise InputError(f"{source} holds no message that can be read. {' '.join(drive.notes.values())}")
    return recorder


def choose_config(source: Path, profile: str | None = None, path: Path | None = None) -> Config:
    """The keys at `path` over the named profile; with none named, over the config that `source` was recorded with."""
    given = load_config(profile or DEFAULT_PROFILE, path)
    files = _bag_files(source)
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


def _bag_files(source: Path) -> list[Path]:
    if not (source.is_file() or source.is_dir()):
        raise InputError(f"{source} {'is not a file or a folder' if source.exists() else 'does not exist'}")
    return bag_files(source)


@contextmanager
def _open_source(
    source: Path, files: Sequence[Path], config: Config, topics: Sequence[str], fps: float | None, with_speed: bool
) -> Iterator[Source]:
    if topics and not files:
        raise InputError(f"{FLAG} is for bags, and {source} is not one")
    if fps is not None and (files or not source.is_dir()):
        raise InputError(f"--fps is for a folder of pictures; {source} has its own times")
    if files:
        with open_bag(files) as bag:
            try:
                choice = choose_topics(bag.topics, topics, config.topics, with_speed)
            except InputError as error:
                raise InputError("; ".join((f"{source}: {error}", *bag.damage))) from error
            yield BagSource(bag, choice, with_camera_info=config.camera.calibration is None)
    elif source.is_dir():
        yield FolderSource(source, fps)
    elif source.suffix.lower() in PICTURE_SUFFIXES:
        raise InputError(f"{source} is a single picture; give its folder, or use 'lanewarden detect'")
    else:
        yield VideoSource(source)


def _feed(
    drive: Source, backend: Backend, recorder: Recorder, speed_kmh: float | None, on_progress: Callable[[float], None]
) -> None:
    for cycle in cycles_of(drive.arrivals()):
        if speed_kmh is not None:
            cycle.sensed.append(VehicleState(cycle.now, speed_kmh * KMH))
        frame = cycle.frame(recorder.drop_frame)
        recorder.record(cycle.now, cycle.sensed, frame, backend.step(cycle.now, cycle.sensed, frame))
        on_progress(min(1.0, cycle.progress))
    on_progress(1.0)


def _hand_over_findings(drive: Source, recorder: Recorder) -> None:
    for note in drive.notes.values():
        recorder.note(note)
    for cause in drive.dropped:
        recorder.drop_frame(cause)
    if drive.truncated:
        recorder.mark_truncated()
