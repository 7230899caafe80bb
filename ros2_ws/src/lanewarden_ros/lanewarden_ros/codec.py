"""Signals to and from `lanewarden_msgs`, for rclpy's message classes and those of `rosbags` alike.

A message mirrors its signal field by field. `stamp` travels in the header, an optional value as a sequence of at
most one, and a choice as its number.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import fields, is_dataclass
from enum import IntEnum
from functools import cache
from types import UnionType
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

from lanewarden.errors import InputError
from lanewarden_ros.definitions import PACKAGE
from lanewarden_ros.topics import BASE_FRAME

AnySignal = TypeVar("AnySignal")
Convert = Callable[[Any], Any]

NANOSECONDS = 1_000_000_000


def to_nanoseconds(stamp: float) -> int:
    whole = int(stamp)
    return whole * NANOSECONDS + round((stamp - whole) * NANOSECONDS)


def stamp_of(message: Any) -> float:
    """The time in a message's header, s."""
    return (int(message.header.stamp.sec) * NANOSECONDS + int(message.header.stamp.nanosec)) / NANOSECONDS


@cache
def _hints(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind)}


class Encoder:
    """Makes messages.

    `message_class` gives the class for a full type name. `pack` makes a sequence of `bool`, `int` or `float`
    in the form that those classes take.
    """

    def __init__(
        self,
        message_class: Callable[[str], Any],
        pack: Callable[[type, Iterable[Any]], Any] = lambda _, values: list(values),
    ) -> None:
        self.message_class = cache(message_class)
        self._pack = pack
        self._converter: Callable[[Any], Convert] = cache(self._make_converter)

    def encode(self, signal: object) -> Any:
        return self._converter(type(signal))(signal)

    def time(self, stamp: float) -> Any:
        sec, nanosec = divmod(to_nanoseconds(stamp), NANOSECONDS)
        return self.message_class("builtin_interfaces/msg/Time")(sec=sec, nanosec=nanosec)

    def header(self, stamp: float, frame: str = BASE_FRAME) -> Any:
        return self.message_class("std_msgs/msg/Header")(stamp=self.time(stamp), frame_id=frame)

    def _make_converter(self, hint: Any) -> Convert:
        if get_origin(hint) in (UnionType, tuple):
            item = get_args(hint)[0]
            convert = self._converter(item)
            pack: Convert = list if is_dataclass(item) else lambda values: self._pack(item, values)
            if get_origin(hint) is tuple:
                return lambda values: pack(map(convert, values))
            return lambda value: pack(() if value is None else (convert(value),))
        if isinstance(hint, type) and is_dataclass(hint):
            message = self.message_class(f"{PACKAGE}/msg/{hint.__name__}")
            plan = [
                ("header", name, self.header) if name == "stamp" else (name, name, self._converter(inner))
                for name, inner in _hints(hint).items()
            ]
            return lambda signal: message(**{key: convert(getattr(signal, name)) for key, name, convert in plan})
        plain: Convert = int if issubclass(hint, IntEnum) else hint
        return plain


def decode(kind: type[AnySignal], message: Any) -> AnySignal:
    """The signal of type `kind` that `message` carries. A field that an older message lacks keeps its default."""
    try:
        signal: AnySignal = _decoder(cast(Hashable, kind))(message)
    except (ValueError, TypeError) as error:
        raise InputError(f"bad {kind.__name__} message: {error}") from error
    return signal


@cache
def _decoder(hint: Any) -> Convert:
    if get_origin(hint) in (UnionType, tuple):
        convert = _decoder(get_args(hint)[0])
        if get_origin(hint) is tuple:
            return lambda values: tuple(map(convert, values))
        return lambda values: convert(values[0]) if len(values) else None
    if isinstance(hint, type) and is_dataclass(hint):
        plan = [(name, "header" if name == "stamp" else name, _decoder(inner)) for name, inner in _hints(hint).items()]
        return lambda message: hint(
            **{
                name: stamp_of(message) if name == "stamp" else convert(getattr(message, key))
                for name, key, convert in plan
                if hasattr(message, key)
            }
        )
    plain: Convert = hint
    return plain
