"""Lets a compiled class pass for the dataclass that it was written as."""

from dataclasses import fields
from typing import Any

_DESCRIPTION = ("__dataclass_fields__", "__dataclass_params__", "__annotations__", "__match_args__", "__repr__")


def describe_as_dataclass(compiled: type, declaration: str, module: dict[str, Any]) -> None:
    """`declaration` is the dataclass's source without its methods, and `module` holds the names that it uses."""
    scope = dict(module)
    exec(declaration, scope)
    for name in _DESCRIPTION:
        setattr(compiled, name, getattr(scope[compiled.__name__], name))
    compiled.__reduce__ = _reduce  # type: ignore[method-assign, assignment]


def _reduce(record: Any) -> tuple[type, tuple[Any, ...]]:
    return type(record), tuple(getattr(record, field.name) for field in fields(record))
