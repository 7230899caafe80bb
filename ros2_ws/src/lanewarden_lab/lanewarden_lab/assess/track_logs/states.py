"""Reads a column of a flag or a side, in words or in numbers."""

from dataclasses import replace

import numpy as np

from lanewarden.errors import InputError
from lanewarden_lab.assess.trace import Column
from lanewarden_lab.assess.track_logs.cells import CellError, Cells, is_blank, read_numbers
from lanewarden_lab.assess.track_logs.picks import Pick, Reading, Trust
from lanewarden_lab.assess.track_logs.vocabulary import WANTED

_SPELLINGS = {
    "true t yes y on active high x ✓ ✔ warning intervening pressed": 1.0,
    "ja ein an aktiv wahr oui vrai verdadero vero waar si sí": 1.0,
    "in_lane indicating changing returning stopping stopped": 1.0,  # the phases of our own stop
    "false f no n off inactive low none idle standby unavailable released": 0.0,
    "nein aus inaktiv falsch keine non faux falso onwaar": 0.0,
}
_FLAGS = {word: level for words, level in _SPELLINGS.items() for word in words.split()}
_SIDES = dict.fromkeys(("left", "l", "links", "gauche"), 1.0) | dict.fromkeys(("right", "r", "rechts", "droite"), -1.0)
_SIDES_OR_NEITHER = _SIDES | {word: level for word, level in _FLAGS.items() if not level}
_HIGH_LEVELS = {1.0, -1.0, 5.0, 12.0, 24.0, 100.0, 255.0}  # that a flag may have beside 0
_SHOWN = 5  # levels in a message


def read_states(pick: Pick, cells: Cells, mark: str | None) -> Reading:
    """Each distinct cell is read once."""
    distinct, first_rows, order = np.unique(cells, return_index=True, return_inverse=True)
    texts = [each.lower().strip("'\"= ") if isinstance(each, str) else f"{each:g}" for each in distinct.tolist()]
    in_words = not _SIDES.keys().isdisjoint(texts)
    if pick.channel == "ldw" and in_words and not pick.test:
        pick = replace(pick, channel="ldw_side")
    sided = WANTED[pick.channel].kind == "side"
    words = _SIDES_OR_NEITHER if sided else _FLAGS
    levels = np.array([words[text] if text in words else _number(text, mark) for text in texts], float)
    blank = np.array([is_blank(text) and text not in words for text in texts], bool)
    if not pick.test.startswith("=") and (unread := np.flatnonzero(np.isnan(levels) & ~blank)).size:
        first = unread[first_rows[unread].argmin()]
        problem = "is neither left, right nor none" if sided else "is neither on nor off"
        raise CellError(int(first_rows[first]), f"{problem}; {_how_to_say(pick, f'={texts[first]}')}")
    levels = np.where(blank, np.nan, _tested(pick, texts, levels) if pick.test else levels)
    filled = ~blank[order]
    if 0.0 not in levels and (filled[1:] & filled[:-1]).any() and not isinstance(cells, np.ndarray):
        levels[blank] = 0.0  # marked where it is on, and left empty elsewhere; a slow channel's samples stand apart
    return _side(pick, levels[order], in_words) if sided else _flag(pick, levels[order])


def _tested(pick: Pick, texts: list[str], levels: Column) -> Column:
    sign, given = pick.test[0], [each.strip().lower() for each in pick.test[1:].split("|")]
    numbers = [_number(each, "," if "," in each else ".") for each in given]
    if sign == "=":
        return (np.isin(texts, given) | np.isin(levels, numbers)).astype(float)
    if len(numbers) > 1 or np.isnan(numbers[0]):
        raise InputError(f"'{pick.test}' for {pick.channel} needs one number")
    return (levels > numbers[0] if sign == ">" else levels < numbers[0]).astype(float)


def _flag(pick: Pick, levels: Column) -> Reading:
    found = _found(levels)
    if len(found) > 1 or not _HIGH_LEVELS.issuperset(found):
        raise _unclear(pick, found)
    on = np.abs(np.sign(levels))
    doubt = f"'{pick.name}' is never {pick.test}." if pick.test and pick.trust is Trust.CHOSEN and not found else ""
    return Reading(pick, on if pick.sign > 0 else 1 - on, doubt)


def _side(pick: Pick, levels: Column, in_words: bool) -> Reading:
    """A lone 1 under a guessed name may only say that some indicator is on."""
    found = _found(levels)
    if not {1.0, -1.0}.issuperset(found) or (found == [1.0] and not in_words and pick.trust > Trust.EXACT):
        raise _unclear(pick, found)
    assumption = f"In '{pick.name}', {pick.sign:+d} is taken for left and {-pick.sign:+d} for right."
    return Reading(pick, pick.sign * levels, assumption if found and not in_words else "")


def _found(levels: Column) -> list[float]:
    return sorted(set(levels[~np.isnan(levels)].tolist()) - {0.0})


def _number(text: str, mark: str | None) -> float:
    try:
        values, unit = read_numbers([text], mark)
    except CellError:
        return np.nan
    return np.nan if unit else float(values[0])


def _unclear(pick: Pick, found: list[float]) -> InputError:
    shown = ", ".join(f"{level:g}" for level in found[:_SHOWN]) + (" and more" if found[_SHOWN:] else "")
    test = f">{found[-1] / 2:.3g}" if found[_SHOWN:] else f"={found[-1]:g}"
    return InputError(f"'{pick.name}' holds {shown}, whose meaning is not known; {_how_to_say(pick, test)}")


def _how_to_say(pick: Pick, test: str) -> str:
    if pick.channel == "side":
        return 'write left and right in it, or give --column side=none --column "dtlm_left=NAME"'
    if WANTED[pick.channel].kind == "side":
        stem = pick.channel.removesuffix("_side")
        left, right = (replace(pick, channel=f"{stem}_{side}") for side in ("left", "right"))
        return f"say which is which, as in {left.remedy('=1')} {right.remedy('=2')}"
    return f"say when it is on, as in {pick.remedy(test)}"
