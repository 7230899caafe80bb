"""A family of scenarios: a scenario file with ranges and choices in place of values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args, get_origin

from lanewarden.config.section import Section, section_in
from lanewarden.errors import InputError
from lanewarden.resources import resource
from lanewarden.textfiles import read_yaml_mapping
from lanewarden_lab.assess.model import Keys
from lanewarden_lab.sim.scenario import Scenario

Point = Sequence[float]
"""For each parameter of a family, a number from 0 to 1."""

_DOTTED = re.compile(r"\s*([-+]?\d*\.?\d+)\s*(?:\.\.|to)\s*([-+]?\d*\.?\d+)\s*")
_DIGITS = 4


@dataclass(frozen=True)
class Range:
    index: int
    name: str
    low: float
    high: float
    whole: bool

    def at(self, point: Point) -> float:
        share = point[self.index]
        if self.whole:
            return min(int(self.low) + int(share * (self.high - self.low + 1)), int(self.high))
        value = self.low + share * (self.high - self.low)
        return min(max(float(f"{value:.{_DIGITS}g}"), self.low), self.high)


@dataclass(frozen=True)
class Choice:
    index: int
    name: str
    options: list[Any]

    def at(self, point: Point) -> int:
        return min(int(point[self.index] * len(self.options)), len(self.options) - 1)


class Family:
    def __init__(self, path: Path) -> None:
        self.name, self.path = path.stem, path
        self.parameters: list[Range | Choice] = []
        self._template = self._parse(read_yaml_mapping(path), Scenario, "")
        if not self.parameters:
            raise InputError(f"{path} has no range to search; write one as in speed_kmh: [60, 130]")

    def draw(self, point: Point) -> tuple[Keys, dict[str, float]]:
        """A scenario's keys, and the value of each parameter that went into them."""
        used: dict[str, float] = {}
        keys: Keys = _fill(self._template, point, used)
        if isinstance(road := keys.get("road"), dict) and isinstance(road.get("file"), str):
            road["file"] = str((self.path.parent / road["file"].replace("\\", "/")).resolve())
        return keys, used

    def _parse(self, value: Any, hint: Any, name: str) -> Any:
        """`hint` is the type that the schema has there. It tells a range from a list of two."""
        if isinstance(value, Mapping) and set(value) == {"one_of"}:
            if not isinstance(value["one_of"], list) or not value["one_of"]:
                raise InputError(f"{self.path}: '{name}.one_of' should be a list")
            self.parameters.append(choice := Choice(len(self.parameters), name, []))
            choice.options.extend(self._parse(each, hint, f"{name}#{n}") for n, each in enumerate(value["one_of"]))
            return choice
        if (ends := _ends(value, hint)) is not None:
            if not all(isinstance(end, int | float) and abs(end) < 1e15 for end in ends) or ends[0] > ends[1]:
                raise InputError(f"{self.path}: the range of '{name}' should be two numbers, the lower one first")
            self.parameters.append(found := Range(len(self.parameters), name, ends[0], ends[1], _holds(hint, int)))
            return found
        if isinstance(value, Mapping):
            section = section_in(hint)
            return {
                key: self._parse(each, _field(section, key), f"{name}.{key}".lstrip(".")) for key, each in value.items()
            }
        if isinstance(value, list):
            return [self._parse(each, _item(hint), f"{name}[{n}]") for n, each in enumerate(value)]
        return value


def families(path: Path | None, names: Sequence[str]) -> list[Family]:
    """The user's file and the shipped families that are named. With neither, all that are shipped."""
    shipped = {file.stem: file for file in sorted(resource("config", "families").glob("*.yaml"))}
    if unknown := [name for name in names if name not in shipped]:
        raise InputError(f"there is no family '{unknown[0]}' (shipped: {', '.join(shipped)})")
    files = [*([path] if path else []), *(shipped[name] for name in names)] or list(shipped.values())
    if len({file.stem for file in files}) < len(files):
        raise InputError("two families have the same name; name each once, or rename your file")
    return [Family(file) for file in files]


def _ends(value: Any, hint: Any) -> Sequence[Any] | None:
    if not _holds(hint, float) and not _holds(hint, int):
        return None
    if isinstance(value, Mapping) and set(value) == {"min", "max"}:
        return value["min"], value["max"]
    if isinstance(value, str) and (dotted := _DOTTED.fullmatch(value)):
        return float(dotted[1]), float(dotted[2])
    return value if isinstance(value, list) and len(value) == 2 else None


def _holds(hint: Any, kind: type) -> bool:
    """Whether a field is one number of this kind, or may be."""
    return hint is kind or (get_origin(hint) is not tuple and any(_holds(each, kind) for each in get_args(hint)))


def _field(section: type[Section] | None, key: str) -> Any:
    return section.model_fields[key].annotation if section and key in section.model_fields else None


def _item(hint: Any) -> Any:
    if get_origin(hint) is tuple:
        return get_args(hint)[0]
    return next(filter(None, map(_item, get_args(hint))), None)


def _fill(template: Any, point: Point, used: dict[str, float]) -> Any:
    """What is chosen to be null is left out."""
    if isinstance(template, Range):
        return used.setdefault(template.name, template.at(point))
    if isinstance(template, Choice):
        used[template.name] = chosen = template.at(point)
        return _fill(template.options[chosen], point, used)
    if isinstance(template, dict):
        filled = {key: _fill(each, point, used) for key, each in template.items()}
        return {key: value for key, value in filled.items() if value is not None}
    if isinstance(template, list):
        return [value for each in template if (value := _fill(each, point, used)) is not None]
    return template
