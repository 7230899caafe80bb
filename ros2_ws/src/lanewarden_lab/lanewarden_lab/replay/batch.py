"""Replays many sources side by side, each into a folder of its own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from lanewarden.config import Config, change_config, load_config
from lanewarden.config.loading import DEFAULT_PROFILE
from lanewarden.errors import InputError
from lanewarden_lab.harness.backend import BackendKind
from lanewarden_lab.harness.workers import on_cluster, on_this_machine
from lanewarden_lab.output.index import Replayed, check_index, write_index
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.replay.drive import choose_config, replay_drive
from lanewarden_lab.replay.virtual_car import DEFAULT_SPEED, DEFAULT_TIME, Drift

_LONGEST_NAME = 50


@dataclass(frozen=True)
class Replaying:
    """What the command line asks of each source. A source may bring its own config, so that is settled only later."""

    profile: str | None
    config: Path | None
    fov_deg: float | None
    drift: tuple[str, float | None, float | None] | None  # its side, time and speed
    backend: BackendKind
    keywords: Mapping[str, Any]  # of `replay_drive`

    def run(self, source: Path, out: Path, **listeners: Any) -> Recorder:
        settings, drift = self.laid_over(choose_config(source, self.profile, self.config)), None
        if self.drift is not None:
            side, at, speed = self.drift
            usual = DEFAULT_SPEED * settings.road.scale
            drift = Drift(side, DEFAULT_TIME if at is None else at, usual if speed is None else speed)
        return replay_drive(source, out, settings, self.backend, drift=drift, **self.keywords, **listeners)

    def laid_over(self, config: Config) -> Config:
        return config if self.fov_deg is None else change_config(config, {"camera": {"fov_deg": self.fov_deg}})


def replay_all(sources: Sequence[Path], out: Path, replaying: Replaying, workers: int | str) -> Iterator[Replayed]:
    """Each as it finishes. One that is refused does not cost the others. However it ends, there is an index."""
    folders, out = dict(zip(_folder_names(sources), sources, strict=True)), out.absolute()
    if replaying.backend != "process":
        raise InputError("--ros and --attach take one source, on this machine")
    replaying.laid_over(load_config(replaying.profile or DEFAULT_PROFILE, replaying.config))  # refuses a bad one once
    replaying = replace(replaying, config=replaying.config and replaying.config.absolute())
    check_index(out)
    for name, source in ((name, source) for name in folders for source in sources):
        if source.resolve().is_relative_to((out / name).resolve()):
            raise InputError(f"the run {name} would be written round its source, {source}; choose another --out")
    tasks = {name: (source.absolute(), str(source), out / name) for name, source in folders.items()}
    task, done = partial(_attempt, replaying), {}
    finishing = on_cluster(task, tasks, workers) if isinstance(workers, str) else on_this_machine(task, tasks, workers)
    try:
        with closing(finishing):
            for name, replayed in finishing:
                done[name] = replayed
                yield replayed
    finally:
        if done:
            unfinished = (
                Replayed(str(source), name, refusal="It was not finished.") for name, source in folders.items()
            )
            write_index(out, [done.get(each.folder, each) for each in unfinished])


def _attempt(replaying: Replaying, task: tuple[Path, str, Path]) -> Replayed:
    source, given, folder = task
    try:
        return Replayed(given, folder.name, replaying.run(source, folder).summary)
    except (InputError, OSError) as error:
        return Replayed(given, folder.name, refusal=" ".join(str(error).split()))


def _folder_names(sources: Sequence[Path]) -> list[str]:
    """Plain ones that differ on any file system."""
    names: dict[str, str] = {}
    for source in sources:
        stem = re.sub(r"[^\w-]+", "-", source.resolve().stem).strip("-")[:_LONGEST_NAME] or "drive"
        numbered = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = next(name for name in numbered if name.casefold() not in names)
        names[name.casefold()] = name
    return list(names.values())
