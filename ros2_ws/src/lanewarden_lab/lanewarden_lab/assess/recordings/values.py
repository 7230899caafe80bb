"""Turns one column into a channel's values, or says what is unclear about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lanewarden.errors import InputError
from lanewarden_lab.assess.recordings.cells import DAY, CellError, is_blank, read_clock, read_numbers
from lanewarden_lab.assess.recordings.picks import Pick, Trust
from lanewarden_lab.assess.recordings.vocabulary import NO_UNIT, UNITS, WANTED, plain_unit
from lanewarden_lab.assess.trace import Column

Cells = Sequence[str] | Column

LARGEST = {"speed": 70.0, "heading": 0.8, "yaw_rate": 2.0, "lateral_speed": 8.0, "accel": 40.0, "lateral_accel": 40.0}
LARGEST |= {"dtlm": 15.0, "dtlm_left": 15.0, "dtlm_right": 15.0, "driver_torque": 100.0, "accelerator": 1, "brake": 1}
"""In the channel's unit. Nothing on a test track is beyond these, so the unit must be another."""
FASTEST_WITHOUT_UNIT = 52.0  # m/s; from here on, km/h are far more likely
LONGEST_STEP = 0.5  # s between samples

_ON = {
    "true",
    "t",
    "yes",
    "y",
    "on",
    "active",
    "high",
    "x",
    "✓",
    "✔",
    "ja",
    "ein",
    "an",
    "aktiv",
    "wahr",
    "oui",
    "vrai",
}
_ON |= {"verdadero", "vero", "waar", "si", "sí", "warning", "intervening", "pressed"}
_ON |= {"in_lane", "indicating", "changing", "returning", "stopping", "stopped"}  # the phases in timeline.csv
_OFF = {"false", "f", "no", "n", "off", "inactive", "low", "none", "nein", "aus", "inaktiv", "falsch", "non", "faux"}
_OFF |= {"falso", "onwaar", "idle", "standby", "unavailable", "released", "keine"}
_SIDES = dict.fromkeys(("left", "l", "links", "gauche"), 1.0) | dict.fromkeys(("right", "r", "rechts", "droite"), -1.0)
_HIGH_LEVELS = (1, -1, 5, 12, 24, 100, 255)  # that a flag of two levels may have beside 0
_UNIX_TIMES = {"ns": 1e18, "us": 1e15, "ms": 1e12, "s": 1e9}
_SPREADSHEET_DAYS = (30_000, 80_000)


class UnitError(InputError):
    """A column's unit is missing or cannot be right. If its name was only guessed, it may be another quantity."""


@dataclass(frozen=True)
class Reading:
    pick: Pick
    values: Column
    assumption: str = ""


def read_column(pick: Pick, cells: Cells, mark: str | None = ".") -> Reading:
    """`mark` is the file's decimal mark, if it has shown one."""
    if pick.channel == "run":
        return Reading(pick, _labels(cells))
    if pick.channel == "t" and not isinstance(cells, np.ndarray) and (clock := read_clock(cells)) is not None:
        return Reading(replace(pick, unit="time of day"), clock)
    if WANTED[pick.channel].kind != "number":
        return _read_state(pick, cells, mark)
    values, unit = (cells, None) if isinstance(cells, np.ndarray) else read_numbers(cells, mark)
    unit = unit or pick.unit
    pick = replace(pick, unit=None if unit is None or plain_unit(unit) in NO_UNIT else unit)
    return Reading(pick, values) if np.isnan(values).all() else _in_own_unit(pick, values)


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


def _read_state(pick: Pick, cells: Cells, mark: str | None) -> Reading:
    """A flag or a side. Each distinct cell is read once."""
    distinct, first_rows, order = np.unique(cells, return_index=True, return_inverse=True)
    texts = [str(each).lower().strip("'\"= ") if isinstance(each, str) else f"{each:g}" for each in distinct.tolist()]
    sided = WANTED[pick.channel].kind == "side" or (pick.channel == "ldw" and not _SIDES.keys().isdisjoint(texts))
    words = dict.fromkeys(_OFF, 0.0) | (_SIDES if sided and not pick.test else dict.fromkeys(_ON, 1.0))
    levels = np.array([words[text] if text in words else _level(text, mark) for text in texts], float)
    blank = np.array([is_blank(text) and text not in words for text in texts], bool)
    if pick.test.startswith("="):
        wanted = [each.strip().lower() for each in pick.test[1:].split("|")]
        levels = (np.isin(texts, wanted) | np.isin(levels, [_level(each, ".") for each in wanted])).astype(float)
    elif (unread := np.flatnonzero(np.isnan(levels) & ~blank)).size:
        problem = "is neither left, right nor none" if sided else "is neither on nor off"
        raise CellError(int(first_rows[unread].min()), f"{problem}; {_how_to_say(pick, sided, texts[unread[0]])}")
    elif pick.test:
        threshold = _level(pick.test[1:].strip(), "," if "," in pick.test else ".")
        if np.isnan(threshold):
            raise InputError(f"'{pick.test}' for {pick.channel} needs a number")
        levels = (levels > threshold if pick.test[0] == ">" else levels < threshold).astype(float)
    levels[blank] = np.nan
    marked = ~blank[order]
    if 0.0 not in levels and (marked[1:] & marked[:-1]).any() and not isinstance(cells, np.ndarray):
        levels[blank] = 0.0  # marked where it is on, and left empty elsewhere; a slow channel's samples stand apart
    found = sorted(set(levels[~np.isnan(levels)].tolist()) - {0.0})
    numbered = sided and bool(found) and _SIDES.keys().isdisjoint(texts)
    if sided:
        unclear = not set(found) <= {1.0, -1.0} or (numbered and found == [1.0] and pick.trust > Trust.EXACT)
    else:
        unclear = len(found) > 1 or not set(found) <= set(_HIGH_LEVELS)
    if unclear:
        shown = ", ".join(f"{level:g}" for level in found[:5]) + (" and more" if found[5:] else "")
        example = f"{found[-1]:g}" if len(found) <= 5 else None
        raise InputError(
            f"'{pick.name}' holds {shown}, whose meaning is not known; {_how_to_say(pick, sided, example)}"
        )
    if not sided:
        on = np.abs(np.sign(levels))
        return Reading(pick, (on if pick.sign > 0 else 1 - on)[order])
    assumption = (
        f"In '{pick.name}', {pick.sign:+d} is taken for left and {-pick.sign:+d} for right." if numbered else ""
    )
    return Reading(
        replace(pick, channel=pick.channel.replace("ldw", "ldw_side", pick.channel == "ldw")),
        pick.sign * levels[order],
        assumption,
    )


def _level(text: str, mark: str | None) -> float:
    try:
        values, unit = read_numbers([text], mark)
    except CellError:
        return np.nan
    return np.nan if unit else float(values[0])


def _how_to_say(pick: Pick, sided: bool, value: str | None) -> str:
    if sided and pick.channel != "side":
        stem = pick.channel.removesuffix("_side")
        left, right = (replace(pick, channel=f"{stem}_{side}") for side in ("left", "right"))
        return f"say which is which, as in {left.remedy('=1')} {right.remedy('=2')}"
    return f"say when it is on, as in {pick.remedy('>2.5' if value is None else f'={value}')}"
