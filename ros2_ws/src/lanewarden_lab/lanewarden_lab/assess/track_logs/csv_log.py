"""Reads a table, with its clock put in order."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from lanewarden.errors import InputError
from lanewarden_lab.assess.trace import Column
from lanewarden_lab.assess.track_logs.cells import CellError
from lanewarden_lab.assess.track_logs.picks import Choices, Pick, Reading, Trust, find, listed, pick_columns
from lanewarden_lab.assess.track_logs.samples import Log, Samples
from lanewarden_lab.assess.track_logs.table import find_table, text_of
from lanewarden_lab.assess.track_logs.values import LONGEST_STEP, UnitError, read_column
from lanewarden_lab.assess.track_logs.vbo_table import is_vbo, vbo_table
from lanewarden_lab.assess.track_logs.vocabulary import WANTED

RUN_GAP = 2.0  # s; a longer pause, or a longer step back, begins another run

_LATEST_START = 1e5  # s; a clock that starts later is a date, and is counted from its start


def read_csv(path: Path, choices: Choices) -> Log:
    text, log = text_of(path), Log()
    table = vbo_table(text) if is_vbo(text) else find_table(text, choices)
    sources = [find(name, f"steering_source={name}", table.headings, Trust.EXACT) for name in ("csf", "esf", "rmf")]
    presets = [pick for found in sources for pick in found]
    picks = pick_columns(table.headings, choices, presets)
    if presets:  # timeline.csv, whose accel is a command, and whose rmf is a plan
        picks = [pick for pick in picks if pick.trust is Trust.CHOSEN or pick.name not in ("accel", "rmf")]
    clocks = [pick for pick in picks if pick.channel == "t"]
    if not clocks:
        raise InputError(f'the time was not found; name it with --column "t=NAME". There are {listed(table.headings)}')
    cells = table.read({pick.place for pick in picks}, clocks[0].place)
    if len(table.lines) < 2:
        raise InputError(f"fewer than two rows have a time under '{clocks[0].name}'")

    def read(pick: Pick) -> Reading:
        try:
            return read_column(pick, cells[pick.place], table.mark)
        except CellError as error:
            cell = cells[pick.place][error.row][:40]
            foreign = error.row == 0 and WANTED[pick.channel].kind == "number"  # words, under a name like `Heading`
            raise (UnitError if foreign else InputError)(
                f"line {table.lines[error.row]}: '{cell}' under '{pick.name}' {error}"
            ) from error

    clock = _finest([read(pick) for pick in clocks])
    log.describe(clock)
    labels = next((read(pick).values for pick in picks if pick.channel == "run"), None)
    order, t, runs = _in_order(clock.values, labels)
    log.t = np.unique(t)
    log.notes += table.notes
    if runs[-1]:
        log.channels["run"] = Samples(log.t, runs[np.searchsorted(t, log.t)])
    for pick in picks:
        if pick.channel not in ("t", "run"):
            try:
                reading = read(pick)
            except UnitError as error:
                log.forgive(pick, error)
            else:
                log.add(t, replace(reading, values=reading.values[order]))
    if "speed" not in log.channels:
        raise InputError(
            f'the speed was not found; name it with --column "speed=NAME". There are {listed(table.headings)}'
        )
    return log


def _finest(clocks: Sequence[Reading]) -> Reading:
    """A logger may give both the time of day and the time since its start."""
    clock = max(clocks, key=lambda each: -1 if np.isnan(each.values).any() else len(np.unique(each.values)))
    if any(other.pick.name == clock.pick.name and not np.array_equal(other.values, clock.values) for other in clocks):
        raise InputError(f"several columns are named '{clock.pick.name}'; export all channels on one time axis")
    steps = np.abs(np.diff(clock.values))
    if not steps.any() or not np.median(steps[steps > 0]) <= LONGEST_STEP:
        raise InputError(
            f"'{clock.pick.name}' must advance at least every {LONGEST_STEP:g} s; "
            "check its unit, and that fractions of a second were saved"
        )
    return clock


def _in_order(t: Column, labels: Column | None) -> tuple[Column, Column, Column]:
    """The order of the rows, their times in that order, and their runs. Each run is moved to after the one before."""
    rows = np.arange(len(t))
    if (np.diff(t) < 0).mean() > 0.5:  # the newest first
        rows = rows[::-1]
    steps = np.diff(t[rows])
    fresh = (steps < -RUN_GAP) | (
        (steps < 0) & (t[rows][1:] <= t[rows][0]) & (t[rows][:-1] > t[rows][0] + LONGEST_STEP)
    )
    fresh |= steps > RUN_GAP
    if labels is not None:
        named = np.flatnonzero(~np.isnan(labels[rows]))
        fresh[named[1:][np.diff(labels[rows][named]) != 0] - 1] = True
    if fresh.sum() > max(1, len(t) / 10):
        raise InputError("its rows are not in the order of time; sort them")
    parts = [part[np.argsort(t[part], kind="stable")] for part in np.split(rows, np.flatnonzero(fresh) + 1)]
    origin = t[parts[0][0]] if abs(t[parts[0][0]]) > _LATEST_START else 0.0
    times: list[Column] = []
    for part in parts:
        own = t[part] - origin
        times.append(own + times[-1][-1] + RUN_GAP - own[0] if times and own[0] <= times[-1][-1] else own)
    runs = np.repeat(np.arange(len(parts), dtype=float), [len(part) for part in parts])
    return np.concatenate(parts), np.concatenate(times).round(6), runs
