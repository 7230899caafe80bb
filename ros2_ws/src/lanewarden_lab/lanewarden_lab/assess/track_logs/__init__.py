"""Reads a test track's log, whichever system drove, into the table that the judges see."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lanewarden.errors import InputError
from lanewarden_lab.assess.trace import Column, Trace
from lanewarden_lab.assess.track_logs.bag_log import ESTIMATED, read_bag
from lanewarden_lab.assess.track_logs.cells import CellError, read_numbers
from lanewarden_lab.assess.track_logs.channels import Traffic, make_trace
from lanewarden_lab.assess.track_logs.csv_log import RUN_GAP, read_csv
from lanewarden_lab.assess.track_logs.mdf_log import is_mdf, read_mdf
from lanewarden_lab.assess.track_logs.picks import Choices, read_choices
from lanewarden_lab.assess.track_logs.samples import ESSENTIAL, Log, Samples, on_one_clock, resample
from lanewarden_lab.assess.track_logs.table import find_table, text_of
from lanewarden_lab.assess.track_logs.vocabulary import TARGET_FIELDS
from lanewarden_lab.bags.reader import bag_files
from lanewarden_lab.bags.storage import natural_order
from lanewarden_lab.output import run_files

__all__ = ["TrackLog", "read_track_log"]

_TABLES = (".csv", ".tsv", ".vbo", ".mf4", ".mdf")


@dataclass(frozen=True)
class TrackLog:
    trace: Trace
    """It has `speed`. With several runs it has `run`, which counts them from 0."""
    notes: list[str]
    """What was assumed or left out."""
    columns: list[str]
    """Where each channel came from."""


def read_track_log(path: Path, columns: Sequence[str] = (), column_file: Path | None = None) -> TrackLog:
    """A table or an MDF file, a folder of those with a run each, a bag, or the folder of one of our own runs."""
    choices = read_choices(columns, column_file)
    if not path.exists():
        raise InputError(f"{path} does not exist")
    traffic: Traffic = {}
    if (path / run_files.TRUTH).is_file():
        log = _read_own_run(path, choices)
        traffic = _read_traffic(path / run_files.TRAFFIC, log.t)
    elif bags := bag_files(path):
        with _naming(path):
            log = read_bag(bags, choices)
    else:
        log = _read_tables(path, choices)
    table = on_one_clock(log.channels, log.t)
    for name in ESSENTIAL:
        if name in table and (unknown := np.isnan(table[name][10:-10])).any():
            log.notes.append(
                f"{name} is unknown in {unknown.sum()} rows, first at {log.t[10:][unknown.argmax()]:.2f} s."
            )
    with _naming(path):
        trace = make_trace(log.t, table, traffic)
    return TrackLog(trace, list(dict.fromkeys(log.notes)), [f"{name}: {text}" for name, text in log.columns.items()])


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, CellError) as error:
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from error


def _read_tables(path: Path, choices: Choices) -> Log:
    files = [path]
    if path.is_dir():
        files = [
            each for each in path.iterdir() if each.suffix.lower() in _TABLES and not each.name.startswith((".", "~"))
        ]
    if not files:
        raise InputError(f"{path} holds no bag and no .csv, .vbo or .mf4 file")
    logs = {}
    for file in sorted(files, key=natural_order):
        with _naming(file):
            logs[file.name] = (read_mdf if is_mdf(file) else read_csv)(file, choices)
    return _one_after_another(logs) if len(logs) > 1 else logs[files[0].name]


def _one_after_another(logs: dict[str, Log]) -> Log:
    whole, runs = Log(), 0.0
    names = {name for log in logs.values() for name in log.channels} | {"run"}
    tables = []
    for file, log in logs.items():
        t = log.t - log.t[0] + (np.ceil(whole.t[-1]) + RUN_GAP if whole.t.size else 0.0)
        table = on_one_clock(log.channels, log.t)
        table["run"] = runs + table.get("run", np.zeros(len(t)))
        tables.append(table)
        runs, whole.t = table["run"][-1] + 1, np.concatenate((whole.t, t))
        whole.notes += [f"{file} begins at {t[0]:g} s.", *log.notes]
        whole.columns |= log.columns
    for name in sorted(names):
        parts = [table.get(name, np.full(len(table["run"]), np.nan)) for table in tables]
        whole.channels[name] = Samples(whole.t, np.concatenate(parts))
    return whole


def _read_own_run(folder: Path, choices: Choices) -> Log:
    """The simulator's truth, and the stack's signals from the bag, or else from the timeline."""
    if choices:
        raise InputError(
            f"{folder} is a run of Lanewarden's, whose columns are known; leave out --column and --columns"
        )
    log = _read_tables(folder / run_files.TRUTH, {})
    bag, timeline = folder / run_files.BAG, folder / run_files.TIMELINE
    if not bag.is_file() and not timeline.is_file():
        raise InputError(f"{folder} has {run_files.TRUTH}, but neither {bag.name} nor {timeline.name}")
    with _naming(bag):
        signals = read_bag([bag], {}) if bag.is_file() else _read_tables(timeline, {})
    log.channels, log.columns = signals.channels | log.channels, signals.columns | log.columns
    log.notes = [note for note in (*log.notes, *signals.notes) if note != ESTIMATED and "has no unit" not in note]
    return log


def _read_traffic(path: Path, t: Column) -> Traffic:
    """traffic.csv has a row for each vehicle in each cycle."""
    if not path.is_file():
        return {}
    with _naming(path):
        table = find_table(text_of(path), {})
        places = {heading.name.lower(): place for place, heading in enumerate(table.headings)}
        if missing := [name for name in ("t", "id", *TARGET_FIELDS) if name not in places]:
            raise InputError(f"it lacks {', '.join(missing)}")
        cells = table.read(places.values(), places["t"])
        rows = {name: read_numbers(cells[places[name]], table.mark)[0] for name in ("t", "id", *TARGET_FIELDS)}
    traffic = {}
    for number in np.unique(rows["id"][~np.isnan(rows["id"])]):
        own = rows["id"] == number
        traffic[int(number)] = {
            key: resample(f"target_{key}", Samples(rows["t"][own], rows[key][own]), t) for key in TARGET_FIELDS
        }
    return traffic
