"""A signal's bytes, as its message has them in CDR. Making the message first takes several times as long.

CDR aligns each number to its size, as `struct` does by itself on the little-endian computers that we run on.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from struct import Struct
from typing import Any

from rosbags.interfaces import Nodetype
from rosbags.typesys.store import Typestore

from lanewarden_ros.codec import NANOSECONDS, to_nanoseconds
from lanewarden_ros.topics import BASE_FRAME

Step = Callable[[Any, list[str], list[Any]], None]
"""Adds a value's format codes, and what goes with them."""

_LITTLE_ENDIAN = b"\0\1\0\0"
_CODES = {"bool": "?", "float32": "f", "float64": "d"}
_CODES |= {f"int{bits}": code for bits, code in zip((8, 16, 32, 64), "bhiq", strict=True)}
_CODES |= {f"u{name}": code.upper() for name, code in _CODES.items() if name.startswith("int")}
_layout = lru_cache(maxsize=4096)(Struct)


def serializer(name: str, types: Typestore) -> Callable[[Any], bytes]:
    """For the signal whose message has this name."""
    add = _message(name, types)

    def serialize(signal: Any) -> bytes:
        codes: list[str] = []
        values: list[Any] = []
        add(signal, codes, values)
        return _LITTLE_ENDIAN + _layout("".join(codes)).pack(*values)

    return serialize


def _message(name: str, types: Typestore) -> Step:
    steps: list[tuple[Callable[[Any], Any], Step]] = []
    for plain, run in groupby(types.fielddefs[name][1], key=lambda field: _code(field[1]) is not None):
        fields = list(run)
        if plain and len(fields) > 1:
            codes = "".join(_code(kind) or "" for _, kind in fields)
            steps.append((attrgetter(*(key for key, _ in fields)), _numbers(codes)))
        else:
            steps += [
                (attrgetter("stamp"), _header) if key == "header" else (attrgetter(key), _field(kind, types))
                for key, kind in fields
            ]

    def add(signal: Any, codes: list[str], values: list[Any]) -> None:
        for get, step in steps:
            step(get(signal), codes, values)

    return add


def _code(kind: Any) -> str | None:
    return _CODES.get(kind[1][0]) if kind[0] == Nodetype.BASE else None


def _field(kind: Any, types: Typestore) -> Step:
    if kind[0] == Nodetype.NAME:
        return _message(kind[1], types)
    if kind[0] == Nodetype.SEQUENCE:
        return _sequence(_field(kind[1][0], types), optional=kind[1][1] == 1)
    return _text if kind[1][0] == "string" else _number(_CODES[kind[1][0]])


def _numbers(run: str) -> Step:
    def add(numbers: Any, codes: list[str], values: list[Any]) -> None:
        codes.append(run)
        values += numbers

    return add


def _number(code: str) -> Step:
    def add(number: Any, codes: list[str], values: list[Any]) -> None:
        codes.append(code)
        values.append(number)

    return add


def _sequence(item: Step, optional: bool) -> Step:
    def add(value: Any, codes: list[str], values: list[Any]) -> None:
        items = value if not optional else () if value is None else (value,)
        codes.append("I")
        values.append(len(items))
        for each in items:
            item(each, codes, values)

    return add


def _text(text: str, codes: list[str], values: list[Any]) -> None:
    data = text.encode()
    codes.append(f"I{len(data) + 1}s")
    values += (len(data) + 1, data)


def _header(stamp: float, codes: list[str], values: list[Any]) -> None:
    codes.append("iI")
    values += divmod(to_nanoseconds(stamp), NANOSECONDS)
    _text(BASE_FRAME, codes, values)
