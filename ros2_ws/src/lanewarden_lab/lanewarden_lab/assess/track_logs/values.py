"""Turns one column into a channel's values, or says what is unclear about it."""

from dataclasses import replace

import numpy as np

from lanewarden.errors import InputError
from lanewarden_lab.assess.trace import Column
from lanewarden_lab.assess.track_logs.cells import DAY, Cells, is_blank, read_clock, read_numbers
from lanewarden_lab.assess.track_logs.picks import Pick, Reading, Trust
from lanewarden_lab.assess.track_logs.states import read_states
from lanewarden_lab.assess.track_logs.vocabulary import NO_UNIT, PACKED_TIME, UNITS, WANTED, plain_unit

LARGEST = {"speed": 70.0, "heading": 0.8, "yaw_rate": 2.0, "lateral_speed": 8.0, "accel": 40.0, "lateral_accel": 40.0}
LARGEST |= {"dtlm": 15.0, "dtlm_left": 15.0, "dtlm_right": 15.0, "driver_torque": 100.0, "accelerator": 1, "brake": 1}
"""In the channel's unit. Nothing on a test track is beyond these, so the unit must be another."""
FASTEST_WITHOUT_UNIT = 52.0  # m/s; from here on, km/h are far more likely
LONGEST_STEP = 0.5  # s between samples

_UNIX_TIMES = {"ns": 1e18, "us": 1e15, "ms": 1e12, "s": 1e9}
_SPREADSHEET_DAYS = (30_000, 80_000)


class UnitError(InputError):
    """A column's unit is missing or cannot be right. If its name was only guessed, it may be another quantity."""


def read_column(pick: Pick, cells: Cells, mark: str | None = ".") -> Reading:
    """`mark` is the file's decimal mark, if it has shown one."""
    if pick.channel == "run":
        return Reading(pick, _labels(cells))
    if pick.channel == "t" and not isinstance(cells, np.ndarray) and (clock := read_clock(cells)) is not None:
        return Reading(replace(pick, unit="time of day"), clock)
    if WANTED[pick.channel].kind != "number":
        return read_states(pick, cells, mark)
    values, unit = (cells, None) if isinstance(cells, np.ndarray) else read_numbers(cells, mark)
    unit = unit or pick.unit
    pick = replace(pick, unit=None if unit is None or plain_unit(unit) in NO_UNIT else unit)
    if np.isnan(values).all():
        return Reading(pick, values)
    if pick.channel == "t" and _is_packed(pick, values):
        return Reading(replace(pick, unit=PACKED_TIME), _unpacked(values))
    return _in_own_unit(pick, values)


def _is_packed(pick: Pick, values: Column) -> bool:
    """By its unit, or because it counts as a clock does: it leaps on after each second 59, and only there."""
    known = values[~np.isnan(values)]
    if known.min() < 0 or (known % 100 >= 60).any() or (known % 10_000 >= 6000).any() or known.max() >= 240_000:
        return False
    if pick.unit is not None and plain_unit(pick.unit).startswith(PACKED_TIME.lower()):
        return True
    in_seconds = pick.unit is None or UNITS["s"].get(plain_unit(pick.unit)) == 1
    leaps = np.abs(np.diff(known)) > 40
    return bool(in_seconds and leaps.any() and (np.abs(np.diff(_unpacked(known)))[leaps] <= LONGEST_STEP).all())


def _unpacked(values: Column) -> Column:
    seconds, known = values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100, ~np.isnan(values)
    seconds[known] = np.unwrap(seconds[known], period=DAY)  # over midnight
    return np.asarray(seconds)


def _in_own_unit(pick: Pick, values: Column) -> Reading:
    channel, own = pick.channel, WANTED[pick.channel].unit
    largest = float(np.nanpercentile(np.abs(values), 99))  # a few wild samples say nothing of the unit
    ask = f"give it, as in {pick.remedy(' [km/h]' if own == 'm/s' else f' [{own or chr(37)}]')}"
    assumption = ""
    if pick.unit is None and channel == "t":
        pick = replace(pick, unit=_unit_of_time(values))
        if pick.unit is None:
            raise UnitError(f"'{pick.name}' has no unit, and its steps do not look like seconds; {ask}")
    elif pick.unit is None and own:
        doubtful = own in ("m/s", "rad", "°", "rad/s", "m/s²") and pick.trust is not Trust.EXACT
        if doubtful or largest > (FASTEST_WITHOUT_UNIT if own == "m/s" else LARGEST.get(channel, np.inf)):
            raise UnitError(f"'{pick.name}' has no unit, and reaches {largest:.4g}; {ask}")
        assumption = f"'{pick.name}' has no unit, and is taken to be in {own}."
    factor = 1.0 if pick.unit is None else UNITS[own].get(plain_unit(pick.unit))
    if factor is None:
        raise UnitError(
            f"'{pick.name}' is in '{pick.unit}', which is no unit of {channel} (known: {', '.join(UNITS[own])})"
        )
    if largest * factor > LARGEST.get(channel, np.inf):
        raise UnitError(
            f"'{pick.name}' reaches {largest * factor:.4g} {own}, too much for {channel}; if the unit is wrong, {ask}"
        )
    return Reading(pick, pick.sign * factor * values, assumption)


def _unit_of_time(values: Column) -> str | None:
    known = values[~np.isnan(values)]
    steps = np.abs(np.diff(known))
    step = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    for unit, size in _UNIX_TIMES.items():
        if size <= known[0] < 4 * size:
            return unit
    if (
        step < 1e-5
        and (_SPREADSHEET_DAYS[0] < known[0] < _SPREADSHEET_DAYS[1] or known.max() < 1)
        and step * DAY > 1e-4
    ):
        return "d"
    return "s" if step <= LONGEST_STEP else None


def _labels(cells: Cells) -> Column:
    if isinstance(cells, np.ndarray):
        return cells
    numbers: dict[str, int] = {}
    return np.array([np.nan if is_blank(cell) else numbers.setdefault(cell, len(numbers)) for cell in cells], float)
