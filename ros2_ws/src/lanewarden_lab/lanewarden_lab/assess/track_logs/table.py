"""A text table as a logger or a spreadsheet saves it: any separator, with lines before, between and after the data."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from pathlib import Path

from lanewarden.errors import InputError
from lanewarden.textfiles import read_text
from lanewarden_lab.assess.track_logs.cells import decimal_mark, is_blank, is_value
from lanewarden_lab.assess.track_logs.picks import Choices, Heading, find
from lanewarden_lab.assess.track_logs.vocabulary import is_unit, meaning_of

MAX_TABLE_BYTES = 256 << 20
MAX_PREAMBLE = 300  # lines before the header

_SEPARATORS = (";", "\t", ",", "|", "  ", " ")
_SPACED = {"  ": re.compile(r"\S+(?: \S+)*"), " ": re.compile(r'"[^"]*"|\S+(?: [\[(][^\])]*[\])])?')}
_COMMENT = ("#", "//", "%")
_OTHER_FORMATS = {b"PK\3\4": "a workbook or an archive", b"\xd0\xcf\x11\xe0": "a workbook"}
_OTHER_FORMATS |= {b"MATLAB": "a MATLAB file", b"\x1f\x8b": "compressed", b"TDSm": "a TDMS file"}
_LONGEST_NAME = 200
_NARROW = {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # from full-width letters and digits


class Table:
    """Its rows of data begin at the line `start`, counted from 0."""

    def __init__(self, text: str, headings: list[Heading], separator: str, start: int) -> None:
        self._text, self.headings = text, headings
        self._separator, self._start = separator, start
        self.notes: list[str] = []
        self.lines: list[int] = []
        """Of the rows of data, once they have been read."""
        self.mark: str | None = None

    def read(self, places: Iterable[int], clock: int) -> dict[int, list[str]]:
        """The cells of these columns. A row without a time in the column `clock` holds no data."""
        columns: dict[int, list[str]] = {place: [] for place in places}
        widths: list[int] = []
        passed_over = []
        for line, row in _rows(self._text, self._separator, self._start):
            if clock < len(row) and is_value(row[clock]) and not row[0].startswith(_COMMENT):
                if any(row[len(self.headings) :]):
                    raise InputError(
                        f"line {line} has {len(row)} cells, and the header has {len(self.headings)}"
                        + ("; decimal commas need another separator, or quotes" if self._separator == "," else "")
                    )
                self.lines.append(line)
                widths.append(len(row))
                for place, cells in columns.items():
                    cells.append(row[place] if place < len(row) else "")
            elif _is_data(row) and not row[0].startswith(_COMMENT):
                passed_over.append(line)
        self._check_widths(widths, columns)
        if passed_over:
            self.notes.append(f"Rows with no time are left out: {len(passed_over)}, from line {passed_over[0]}.")
        marks = Counter(filter(None, map(decimal_mark, columns.values())))
        self.mark = marks.most_common(1)[0][0] if marks else None
        return columns

    def _check_widths(self, widths: list[int], columns: dict[int, list[str]]) -> None:
        """Some programs leave out empty cells at the end. Where they do not, a short row has lost a cell."""
        short = [row for row, width in enumerate(widths) if width < min(widths[0], len(self.headings))]
        if short == [len(widths) - 1]:
            self.notes.append(f"Line {self.lines.pop()}, the last, is cut short and left out.")
            for cells in columns.values():
                cells.pop()
        elif short and ((self._separator.isspace() and self._separator != "\t") or len(short) < len(widths) / 50):
            raise InputError(
                f"line {self.lines[short[0]]} has {widths[short[0]]} cells, and the others have {widths[0]}"
            )


def find_table(text: str, choices: Choices) -> Table:
    """The header is the row in which most cells are names that we know, or that the user gave."""
    top = list(islice(_lines(text), MAX_PREAMBLE))
    separator, header = max(
        product(_SEPARATORS, range(len(top))), key=lambda at: _likeness(at[0], top[at[1] : at[1] + 8], choices)
    )
    start = header + 1
    units: list[str] = []
    for line, row in _rows(text, separator, start):
        if _is_data(row):
            break
        start, units = line, max(units, row, key=lambda cells: sum(map(is_unit, cells)))
    headings = [
        Heading(name, units[place].lstrip("#") or None if place < len(units) else None)
        for place, name in enumerate(_header(top[header], separator))
    ]
    return Table(text, headings, separator, start)


def _rows(text: str, separator: str, start: int) -> Iterator[tuple[int, list[str]]]:
    """From this line on, counted from 0. Each row comes with the number of its last line, counted from 1."""
    try:
        for line, row in _split(islice(_lines(text), start, None), separator):
            if any(row):
                yield start + line, row
    except csv.Error as error:
        raise InputError(f"it is not a table: {error}") from error


def text_of(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(8)
    for magic, what in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise InputError(f"it is {what}; export it as CSV")
    text = read_text(path, MAX_TABLE_BYTES).rstrip("\0")
    if not text.strip() or text.count("\0") > len(text) / 100:
        raise InputError("it is neither a text table nor a bag" if text.strip() else "it is empty")
    if not text.isascii():  # one stray byte makes a file in UTF-8 read as Windows-1252
        text = re.sub("[ÂÃ][\xa1-\xbf]", lambda pair: pair[0].encode("latin-1").decode(), text)
        text = unicodedata.normalize("NFC", text).translate(_NARROW)
    return re.sub("[\0\ufeff\u200b]", "", text)


def _lines(text: str) -> Iterator[str]:
    """Without a second copy of a large text."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _split(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in _SPACED:
        for number, line in enumerate(lines, 1):
            yield number, [cell.strip('"') for cell in _SPACED[separator].findall(line)]
    else:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for row in reader:
            yield reader.line_num, [" ".join(cell.split()) for cell in row]


def _is_data(row: Sequence[str]) -> bool:
    """Mostly values: a row of units may hold a `1` or a `0/1`."""
    filled = [cell for cell in row if not is_blank(cell)]
    values = sum(map(is_value, filled))
    return values > sum(map(is_unit, filled)) and (values >= 2 or values == len(filled))


def _header(line: str, separator: str) -> list[str]:
    """Some programs write it as a comment."""
    return next(_split([re.sub(r"^[#%/]+ *", "", line)], separator))[1]


def _likeness(separator: str, lines: list[str], choices: Choices) -> tuple[int, ...]:
    """How much the first of these lines looks like a header."""
    try:
        names, below = _header(lines[0], separator), [row for _, row in _split(lines[1:], separator)]
    except csv.Error:
        return ()
    headings = [Heading(name) for name in names if 0 < len(name) < _LONGEST_NAME and not is_value(name)]
    if len(headings) < 2 or _is_data(names):
        return ()
    known = {meaning.channel for heading in headings if (meaning := meaning_of(heading.name))}
    known |= {channel for channel, choice in choices.items() if find(channel, choice, headings)}
    fits = any(_is_data(row) and len(names) in (len(row), len(row) - (not row[-1])) for row in below)
    return len(known) > 1, fits, separator not in _SPACED, len(known), len(headings)
