"""Takes out of a failing scenario all that the failure does not need."""

import math
from collections.abc import Iterator, Sequence
from copy import deepcopy
from itertools import accumulate
from typing import Any

from lanewarden_lab.assess.model import Keys
from lanewarden_lab.search.margin import Finding
from lanewarden_lab.search.trials import Proving

Place = tuple[str | int, ...]
Edit = tuple[Place, float | None]
"""A rounder number for that place, or None to leave out what is there."""

_AFTERWARDS = 3.0  # s
_ROUNDS = 3


def shrink(scenario: Keys, finding: Finding, proving: Proving) -> tuple[Keys, Finding]:
    """Each round tries every edit alone, and then as many together as still give the same kind of failure."""

    def same(found: Finding) -> bool:
        return found.margin < 0 and found.kind == finding.kind

    if finding.at is not None:
        shorter = scenario | {"duration": min(scenario["duration"], math.ceil(finding.at + _AFTERWARDS))}
        if same(found := proving.drive([shorter])[0]):
            scenario, finding = shorter, found
    for propose in (*[_removals] * _ROUNDS, _roundings):
        edits = list(propose(scenario))
        alone = proving.drive([_edited(scenario, [edit]) for edit in edits])
        harmless = [[edit] for edit, found in zip(edits, alone, strict=True) if same(found)]
        together = [_edited(scenario, some) for some in accumulate(harmless)]
        for smaller, found in zip(together, proving.drive(together), strict=True):
            if same(found):
                scenario, finding = smaller, found
    return scenario, finding


def _places(value: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    parts = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, part in parts:
        yield (*place, key), part
        yield from _places(part, (*place, key))


def _removals(scenario: Keys) -> Iterator[Edit]:
    return ((place, None) for place, _ in _places(scenario))


def _roundings(scenario: Keys) -> Iterator[Edit]:
    numbers = ((place, value) for place, value in _places(scenario) if isinstance(value, float))
    rounded = ((place, value, float(f"{value:.2g}")) for place, value in numbers)
    return ((place, int(new) if new.is_integer() else new) for place, old, new in rounded if new != old)


def _edited(scenario: Keys, edits: Sequence[Edit]) -> Keys:
    """From the last edit to the first, so that none moves the place of another."""
    result = deepcopy(scenario)
    for (*path, last), value in reversed(edits):
        holder: Any = result
        for key in path:
            holder = holder[key]
        if value is None:
            del holder[last]
        else:
            holder[last] = value
    return result
