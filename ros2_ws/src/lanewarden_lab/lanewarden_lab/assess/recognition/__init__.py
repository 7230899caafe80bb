"""Cuts a recording into runs, and tells from the data which test each one is."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lanewarden.config import Config, change_config
from lanewarden.errors import InputError
from lanewarden_lab.assess.model import Procedure, Run
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.recognition.departures import departures
from lanewarden_lab.assess.recognition.episode import Episode
from lanewarden_lab.assess.recognition.sequences import corrections, power_cycles, stops
from lanewarden_lab.assess.running import judge_run
from lanewarden_lab.assess.selection import Selection
from lanewarden_lab.assess.trace import CHANNELS, NotRecordedError, Trace

FLASHING = ("ldw", "ldw_side", "optical", "acoustic", "haptic", "hazards", "indicator")
FLASH_PAUSE = 0.7  # s; a lamp that flashes 60 times a minute is dark for less

_DROPOUT = 0.5  # s
_PAUSE = 5.0  # s without a sample: the logger was stopped


def recognise(trace: Trace, config: Config, selection: Selection) -> tuple[list[tuple[Procedure, str, Run]], list[str]]:
    """Each run with its procedure and a name, and remarks for the reader."""
    found: list[tuple[Procedure, str, Run]] = []
    offered: dict[str, None] = {}
    procedures = all_procedures()
    for part in _parts(_steadied(trace)):
        for episode in _episodes(part, config):
            offered |= dict.fromkeys(episode.candidates)
            named = [name for name in episode.candidates if selection.names(name, episode.name)]
            asked = [
                name
                for name in _likeliest(episode, config)
                if selection.everything or selection.requirements & procedures[name].requirements
            ]
            found += [
                (procedures[name], episode.name, _run(episode, name, config)) for name in dict.fromkeys(named + asked)
            ]
    if not found:
        raise InputError(_nothing_found(trace, offered))
    counts = Counter(procedure.name for procedure, _, _ in found)
    remark = "Judged as " + ", ".join(f"{name} ({count})" for name, count in counts.items())
    others = [name for name in offered if name not in counts]
    return found, [remark + (f". --only can name another: {', '.join(others)}." if others else ".")]


def _episodes(trace: Trace, config: Config) -> Iterator[Episode]:
    for finder in (departures, corrections, stops, power_cycles):
        try:
            yield from (replace(each, trace=_without_dropouts(each.trace)) for each in finder(trace, config))
        except NotRecordedError:
            continue


def _without_dropouts(trace: Trace) -> Trace:
    """A signal that drops out during a run is neither on nor off there, so it counts as not recorded."""
    columns = {
        name: values
        for name, values in trace.columns.items()
        if name.startswith("dtlm")
        or name == "speed"
        or all(end - start <= _DROPOUT for start, end in trace.spans(np.isnan(values)))
    }
    return replace(trace, columns=columns)


def _run(episode: Episode, name: str, config: Config) -> Run:
    rule = "esf-c" if name.startswith("esf-c") else "rmf"
    return Run(episode.trace, episode.params | episode.candidates[name], change_config(config, {"rmf": {"rule": rule}}))


def _likeliest(episode: Episode, config: Config) -> list[str]:
    """The test that the episode looks like, valid or not, and any further one that it is a valid run of."""
    statuses = {
        name: judge_run(all_procedures()[name], episode.name, _run(episode, name, config)).status
        for name in episode.also
    }
    return [episode.likeliest, *(name for name, status in statuses.items() if status != "invalid")]


def _nothing_found(trace: Trace, offered: Collection[str]) -> str:
    if offered:
        return f"--only leaves nothing of the recording, whose runs can be judged as: {', '.join(offered)}"
    recorded = ", ".join(name for name in trace.columns if name in trace)
    return (
        "the recording holds no test: no drift towards a line (dtlm_left, dtlm_right), no stop (rmf) and no "
        f"power cycle (powertrain_on). Its channels are: {recorded}. --column names others"
    )


def _parts(trace: Trace) -> Iterator[Trace]:
    cuts = np.diff(trace.t) > _PAUSE
    if "run" in trace:
        cuts |= np.diff(trace["run"]) != 0
    edges = [0, *(np.flatnonzero(cuts) + 1).tolist(), len(trace.t)]
    for first, end in pairwise(edges):
        if end - first > 2:
            yield trace.between(float(trace.t[first]), float(trace.t[end - 1]))


def _steadied(trace: Trace) -> Trace:
    """A signal that flashes, beeps or misses a sample is on throughout. One first seen off was off before."""
    columns = dict(trace.columns)
    for name in (name for name, channel in CHANNELS.items() if channel.kind != "number" and name in trace):
        values = columns[name] = trace[name].copy()
        lit = np.flatnonzero(trace.on(name))
        for index in np.flatnonzero((np.diff(lit) > 1) & (np.diff(trace.t[lit]) <= FLASH_PAUSE)):
            pause = values[lit[index] + 1 : lit[index + 1]]
            if values[lit[index]] == values[lit[index + 1]] and (name in FLASHING or np.isnan(pause).all()):
                pause[:] = values[lit[index]]
        if values[first := int(np.argmin(np.isnan(values)))] == 0:
            values[:first] = 0
    return replace(trace, columns=columns)
