"""Reads an ASAM MDF file through asammdf. Each of its channel groups has a clock of its own."""

import gc
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np

from lanewarden.errors import InputError, SetupError
from lanewarden_lab.assess.track_logs.cells import CellError, Cells
from lanewarden_lab.assess.track_logs.picks import Choices, Heading, Pick, Reading, pick_columns
from lanewarden_lab.assess.track_logs.samples import Log
from lanewarden_lab.assess.track_logs.values import UnitError, read_column
from lanewarden_lab.assess.track_logs.vocabulary import WANTED, meaning_of

_MAGIC = (b"MDF     ", b"UnFinMF ")
_TIME = 1  # the sync type of a master channel that counts seconds


def is_mdf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(8) in _MAGIC


def read_mdf(path: Path, choices: Choices) -> Log:
    log = Log()
    with _opened(path) as mdf:
        places = dict(_channels_of(mdf))
        headings = list(places.values())
        for pick in (pick for pick in pick_columns(headings, choices) if pick.channel != "t"):
            group, index = list(places)[pick.place]
            signal = mdf.get(group=group, index=index, raw=True)
            if len(signal):
                order = np.argsort(signal.timestamps, kind="stable")
                numbers, words = (signal.physical(ignore_value2text_conversions=each) for each in (True, False))
                try:
                    reading = _read(pick, numbers.samples[order], words.samples[order])
                except UnitError as error:
                    log.forgive(pick, error)
                else:
                    log.add(signal.timestamps[order].astype(float), reading)
    log.take_the_speeds_clock(headings, "NAME")
    return log


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """asammdf prints the traceback of a damaged file, and raises whatever it met."""
    try:
        from asammdf import MDF
    except ImportError as error:
        raise SetupError(f"{path} is an MDF file, which needs asammdf: pip install 'lanewarden[mdf]'") from error
    logging.getLogger("asammdf").disabled = True
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()), MDF(path) as mdf:
            yield mdf
        return
    except InputError:
        raise
    except Exception as error:
        damage = str(error) or type(error).__name__
    finally:
        gc.collect()  # a file that did not open fails once more as it is freed
        sys.unraisablehook = hook
    raise InputError(f"it is a damaged MDF file: {damage}")


def _channels_of(mdf: Any) -> Iterator[tuple[tuple[int, int], Heading]]:
    for number, group in enumerate(mdf.groups):
        master = mdf.masters_db.get(number)
        if master is None or getattr(group.channels[master], "sync_type", _TIME) != _TIME:
            continue
        for index, channel in enumerate(group.channels):
            if index != master:
                unit = channel.unit or getattr(channel.conversion, "unit", "")
                yield (number, index), Heading(channel.name, unit or None, _known_as(channel.name))


def _known_as(name: str) -> str:
    """A logger puts the bus and the message before a signal's name, or the device after a backslash."""
    return name if meaning_of(name) else re.split(r"\.|::", name.partition("\\")[0])[-1]


def _read(pick: Pick, numbers: np.ndarray, converted: np.ndarray) -> Reading:
    """A state is read by its words where it has words that are known, and else by its numbers."""
    if numbers.ndim != 1 or numbers.dtype.names:
        raise UnitError(f"'{pick.name}' holds several values at a time")
    by_words = WANTED[pick.channel].kind != "number" and not re.fullmatch(r"[=<>][-\d.,| ]+", pick.test)
    for cells in (converted, numbers) if by_words else (numbers,):
        try:
            return read_column(pick, _cells(cells))
        except CellError as error:
            problem = f"'{str(_cells(cells)[error.row])[:40]}' in '{pick.name}' {error}"
    raise InputError(problem)


def _cells(samples: np.ndarray) -> Cells:
    if samples.dtype.kind in "biuf":
        return samples.astype(float)
    return [each.decode(errors="replace").strip("\0 ") if isinstance(each, bytes) else str(each) for each in samples]
