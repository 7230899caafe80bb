"""Decides which column holds which channel: as the user says, or else by its name."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from lanewarden.errors import InputError
from lanewarden.textfiles import read_yaml_mapping
from lanewarden_lab.assess.trace import Column
from lanewarden_lab.assess.track_logs.vocabulary import WANTED, meaning_of, unit_in

Choices = dict[str, str]
"""For a channel, what the user wrote after `CHANNEL=`."""

LEFT_OUT = "none"

_LISTED = 30  # names in a message
_CHOICE = re.compile(r"(?P<minus>-)?\s*(?P<name>.+?)\s*(?:\[(?P<unit>[^\]]*)\])?\s*(?P<test>(?:=|>|<)[^\[\]()]+)?")


class Trust(IntEnum):
    """Of the columns that may hold a channel, only the most trusted count."""

    CHOSEN = 0
    EXACT = 1
    GUESSED = 2
    LAST_RESORT = 3


class Heading(NamedTuple):
    name: str
    unit: str | None = None
    """From a row of units, or from the type of a message."""
    known_as: str | None = None
    """The part of the name that tells what it holds, if not all of it."""


@dataclass(frozen=True)
class Pick:
    channel: str
    place: int
    """Among the headings."""
    name: str
    unit: str | None
    trust: Trust
    sign: int = 1
    test: str = ""
    """When a flag is on, if the column holds more than on and off: `=2|3`, `>2.5` or `<1`."""

    def remedy(self, ending: str = "") -> str:
        return f'--column "{self.channel}={self.name}{ending}"'


@dataclass(frozen=True)
class Reading:
    pick: Pick
    values: Column
    note: str = ""
    """What was assumed, or is in doubt."""


def read_choices(columns: Sequence[str], path: Path | None) -> Choices:
    """The file's entries, with those of the command line laid over them."""
    given = {str(key): value for key, value in read_yaml_mapping(path).items()} if path else {}
    for entry in columns:
        channel, equals, choice = entry.partition("=")
        if not equals or not choice.strip():
            raise InputError(f"--column needs CHANNEL=NAME, as in speed=Velocity (got '{entry}')")
        given[channel] = choice
    choices = {}
    for key, value in given.items():
        channel = {"time": "t"}.get(key.strip().lower(), key.strip().lower())
        if channel not in WANTED:
            close = difflib.get_close_matches(channel, WANTED, 1)
            raise InputError(
                f"unknown channel '{key}' "
                + (f"(did you mean '{close[0]}'?)" if close else f"(known: {', '.join(WANTED)})")
            )
        if isinstance(value, dict | list):
            raise InputError(f"{path}: '{key}' should be the name of a column, in quotes")
        choices[channel] = LEFT_OUT if value is None else str(value).strip()
    return choices


def pick_columns(headings: Sequence[Heading], choices: Choices, presets: Iterable[Pick] = ()) -> list[Pick]:
    """The most trusted columns for each channel. There may be several."""
    picks = []
    for channel, choice in choices.items():
        if choice.lower() != LEFT_OUT:
            if not (found := find(channel, choice, headings)):
                raise InputError(f"no column '{choice}' for {channel}; there are {listed(headings)}")
            picks += found
    taken = {pick.place for pick in picks}
    others = [*presets]
    for place, heading in enumerate(headings):
        if place not in taken and (
            meaning := meaning_of(heading.name if heading.known_as is None else heading.known_as)
        ):
            trust = Trust.LAST_RESORT if meaning.odd_unit else Trust.EXACT if meaning.exact else Trust.GUESSED
            others.append(Pick(meaning.channel, place, heading.name, meaning.unit or heading.unit, trust))
    for pick in others:
        if pick.channel not in choices and pick.trust == min(
            each.trust for each in others if each.channel == pick.channel
        ):
            picks.append(pick)
    return picks


def find(channel: str, choice: str, headings: Sequence[Heading], trust: Trust = Trust.CHOSEN) -> list[Pick]:
    """The columns that a choice names. It may leave out a column's unit, or give one that counts instead."""
    parts = _CHOICE.fullmatch(choice)
    readings: list[tuple[str, str | None, int, str]] = [(choice, None, 1, "")]
    if parts:
        sign, test = -1 if parts["minus"] else 1, (parts["test"] or "").strip()
        readings += [
            (f"{parts['name']} [{parts['unit']}]", None, sign, test),
            (parts["name"], parts["unit"], sign, test),
        ]
    for shorten in (False, True):
        for name, unit, sign, test in readings:
            found = [
                Pick(channel, place, each.name, unit or unit_in(each.name, channel) or each.unit, trust)
                for place, each in enumerate(headings)
                if _key(re.sub(r"[\[(][^\[(]*$|\.data$", "", each.name) if shorten else each.name) == _key(name)
            ]
            if found and test and WANTED[channel].kind != "flag":
                raise InputError(f"'{test}' is for a channel that is on or off, and {channel} is not")
            if found:
                return [replace(pick, sign=sign, test=test) for pick in found]
    return []


def listed(headings: Sequence[Heading]) -> str:
    names = [f"'{heading.name[:60]}'" for heading in headings if heading.name]
    return ", ".join(names[:_LISTED]) + (f" and {len(names) - _LISTED} more" if len(names) > _LISTED else "")


def _key(name: str) -> str:
    return "".join(name.casefold().split())
