"""The base of every schema, and errors that name the key at fault."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from lanewarden.errors import InputError


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Count = Annotated[int, BeforeValidator(_not_a_flag)]


class Section(BaseModel):
    """Frozen, refuses unknown keys, and takes each key's description from the docstring under it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


AnySection = TypeVar("AnySection", bound=Section)


def validate(schema: type[AnySection], keys: Mapping[str, Any], source: object) -> AnySection:
    """Check `keys` against `schema`. `source` names where they came from, for the error."""
    try:
        return schema.model_validate(keys)
    except ValidationError as error:
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(f"{source}: " + "; ".join(_describe(schema, problem) for problem in problems[:3])) from error


def _describe(schema: type[Section], problem: Mapping[str, Any]) -> str:
    location = problem["loc"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")
    if problem["type"] == "extra_forbidden":
        known = _keys_at(schema, location[:-1])
        close = difflib.get_close_matches(str(location[-1]).lower(), known, 1)
        return f"unknown key '{key}' " + (f"(did you mean '{close[0]}'?)" if close else f"(known: {', '.join(known)})")
    if problem["type"] == "missing":
        return f"'{key}' is missing"
    message = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if problem["type"] == "model_type":
        message = "should hold keys"
    value = problem["input"]
    if value is None and key:
        return f"'{key}' has no value"
    shown = "" if isinstance(value, dict | list) else f" (got {str(value)[:40]!r})"
    return f"'{key}' {message}{shown}" if key else message


def _keys_at(schema: type[Section], location: Sequence[str | int]) -> list[str]:
    for part in location:
        if isinstance(part, str) and part in schema.model_fields:
            schema = section_in(schema.model_fields[part].annotation) or schema
    return list(schema.model_fields)


def section_in(annotation: Any) -> type[Section] | None:
    """The section that a field holds, whether plain, optional or in a list."""
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


def lay_over(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with the keys of `layer` replaced, section by section. A section left empty changes nothing."""
    merged = dict(base)
    for key, value in layer.items():
        below = merged.get(key)
        if isinstance(below, Mapping) and (value is None or isinstance(value, Mapping)):
            merged[key] = lay_over(below, value or {})
        else:
            merged[key] = value
    return merged
