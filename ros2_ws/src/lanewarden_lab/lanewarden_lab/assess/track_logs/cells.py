"""Numbers and times of day, as they are written in a cell."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from lanewarden_lab.assess.trace import Column

Cells = Sequence[str] | Column

BLANKS = {"", "-", "--", "–", "—", "?", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "nil", "\\n", "inf", "-inf"}
DAY = 86400.0

_NUMBER = re.compile(r"(?P<digits>[-+]?[\d.,]*\d[\d.,]*(?:e[-+]?\d+)?)(?P<minus>-)?(?P<unit>[^\d.,:+-].*)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+") for mark in ".,"}
_TIME_OF_DAY = re.compile(r"(?<![\d:])(?:(\d{1,2}):)?(\d+):(\d\d)(?:[.,:](\d+))?(?![\d:])\s*([ap]\.?m)?", re.IGNORECASE)
_PLAIN = str.maketrans({"−": "-", "–": "-", **dict.fromkeys("'’\"=")})
_IDLE_SPACE = re.compile(r"(?<!\d)\s|\s(?!\d)|\s(?=\d{3}(?!\d))")  # not one that parts two numbers
_OTHER_MARK = {".": ",", ",": "."}
_SAMPLED = 2000  # cells that are searched for a decimal mark


class CellError(ValueError):
    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row = row


def is_blank(cell: str) -> bool:
    """Empty, or a word for no value, or a spreadsheet's error such as #N/A."""
    return cell.lower() in BLANKS or (cell.startswith("#") and not cell.endswith("#"))


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a time, and so belongs to a row of data."""
    return bool(_NUMBER.fullmatch(_tidy(cell)) or _TIME_OF_DAY.search(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """None while every number could be read either way, as 1,250 can."""
    for cell in islice((cell for cell in cells if "," in cell or "." in cell), _SAMPLED):
        if number := _NUMBER.fullmatch(_tidy(cell)):
            digits = number["digits"]
            marks = re.findall(r"[.,]", digits)
            if len(set(marks)) == 2 or (len(marks) == 1 and not _GROUPED[marks[0]].fullmatch(digits)):
                return str(marks[-1])
    return None


def read_numbers(cells: Sequence[str], usual_mark: str | None) -> tuple[Column, str | None]:
    """The values, and the unit that is written after them, if one is. `usual_mark` is that of the whole file."""
    mark = decimal_mark(cells) or usual_mark
    values, units = np.full(len(cells), math.nan), set()
    for row, cell in enumerate(cells):
        if is_blank(cell):
            continue
        text = _tidy(cell)
        number = _NUMBER.fullmatch(f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text)
        if number is None:
            raise CellError(row, "is not a number")
        digits, other = number["digits"], _OTHER_MARK[mark or "."]
        if other in digits:
            if mark is None:
                raise CellError(row, "may have a decimal comma or a thousands separator; save it with more decimals")
            whole, point, _ = digits.partition(mark)
            if not _GROUPED[other].fullmatch(whole) or not (
                point or digits.count(other) > 1 or _has_groups(cells, mark)
            ):
                raise CellError(row, f"does not fit the decimal mark '{mark}' of the other numbers")
        try:
            values[row] = float(digits.replace(other, "").replace(",", ".")) * (-1 if number["minus"] else 1)
        except ValueError:
            raise CellError(row, "is not a number") from None
        if number["unit"]:
            units.add(number["unit"])
            if len(units) > 1:
                raise CellError(row, "has another unit than the cells above it")
    return np.where(np.isfinite(values), values, math.nan), next(iter(units), None)


def read_clock(cells: Sequence[str]) -> Column | None:
    """Seconds, from times of day. None if these are none. A date is passed over, so its order does not matter."""
    if not _TIME_OF_DAY.search(next((cell for cell in cells if not is_blank(cell)), "")):
        return None
    values = np.full(len(cells), math.nan)
    for row, cell in enumerate(cells):
        if time := _TIME_OF_DAY.search(cell):
            hours, minutes, seconds, fraction, half = time.groups("")
            hour = int(hours or 0) % 12 + (12 if half[0] in "pP" else 0) if half else int(hours or 0)
            values[row] = 3600 * hour + 60 * int(minutes) + float(f"{seconds}.{fraction}")
        elif not is_blank(cell):
            raise CellError(row, "is not a time like those above it")
    known = ~np.isnan(values)
    values[known] = np.unwrap(values[known], period=DAY)  # over midnight
    return values


def _tidy(cell: str) -> str:
    text = cell.lower().translate(_PLAIN)
    return _IDLE_SPACE.sub("", text) if " " in text else text


def _has_groups(cells: Sequence[str], mark: str) -> bool:
    """Whether the column groups its thousands, so that a lone 1,250 among 1.25s is not taken for one of them."""
    written = [cell for cell in cells[:_SAMPLED] if not is_blank(cell)]
    return not any(mark in cell for cell in written) or any("." in cell and "," in cell for cell in written)
