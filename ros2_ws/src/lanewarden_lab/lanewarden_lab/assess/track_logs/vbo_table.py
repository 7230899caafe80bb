"""A Racelogic VBOX file: sections in brackets, which name the columns and their units, and then rows of data."""

import re

from lanewarden.errors import InputError
from lanewarden_lab.assess.track_logs.picks import Heading
from lanewarden_lab.assess.track_logs.table import Table
from lanewarden_lab.assess.track_logs.vocabulary import PACKED_TIME, is_unit

_SECTION = re.compile(r"^[ \t]*\[([^\]\n]+)\][ \t]*$", re.MULTILINE)
_DATA = re.compile(r"^[ \t]*\[data\][ \t]*$", re.MULTILINE | re.IGNORECASE)
_GPS_CHANNELS = {
    "time": ("t", PACKED_TIME),
    "velocity": ("velocity", "km/h"),
    "longacc": ("ax", "g"),
    "latacc": ("ay", "g"),
}
"""What each holds, and its unit unless the header has another."""
_LOOKALIKES = re.compile(r"heading|lat\W*_vel\W*|_.*", re.IGNORECASE)  # by the compass; the body's slip; unfiltered


def is_vbo(text: str) -> bool:
    return bool(_DATA.search(text)) and "[column names]" in text.lower()


def vbo_table(text: str) -> Table:
    data = _DATA.search(text)
    assert data is not None
    _, *parts = _SECTION.split(text[: data.start()])
    sections = {name.lower(): body.split("\n")[1:-1] for name, body in zip(parts[::2], parts[1::2], strict=True)}
    names = " ".join(sections.get("column names", ())).split()
    if not names:
        raise InputError("its [column names] are empty")
    titles = [line.strip() for line in sections.get("header", ()) if line.strip()]
    titles = titles if len(titles) == len(names) else _titles_by_name(names, titles)
    units = _units(sections.get("channel units", []), len(names))
    headings = [_heading(*column) for column in zip(names, titles, units, strict=True)]
    return Table(text, headings, " ", text.count("\n", 0, data.end()) + 1)


def _titles_by_name(names: list[str], titles: list[str]) -> list[str]:
    return [next((each for each in titles if each.lower().split()[0] == name.lower()), name) for name in names]


def _units(lines: list[str], count: int) -> list[str]:
    """They are those of the last columns. A blank line is a column without one, but for the section's last line."""
    lines = [line.strip() for line in lines]
    lines = lines[:-1] if lines and not lines[-1] else lines
    return ["" if unit == "(null)" else unit for unit in ([""] * count + lines)[-count:]]


def _heading(name: str, title: str, unit: str) -> Heading:
    """A title may end in the unit, as `velocity kmh` does."""
    last_word = title.rpartition(" ")[2]
    titled = last_word if " " in title and is_unit(last_word) else None
    if name.lower() in _GPS_CHANNELS:
        known_as, usual = _GPS_CHANNELS[name.lower()]
        return Heading(name, usual if known_as == "t" else titled or unit or usual, known_as)
    return Heading(name, unit or titled, "" if _LOOKALIKES.fullmatch(name) else None)
