"""Writes a draft as YAML with comments, which no YAML library that we use can do."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import yaml

from lanewarden_lab.output.console import printable
from lanewarden_lab.vehicle.first_config.draft import Draft, Entry

_WIDTH = 110
_SECTIONS = ("vehicle", "camera", "road", "topics", "adapter")


def config_text(draft: Draft, source: str, profile: str) -> str:
    head = [f"A first config, from {source}. Use it with --profile {profile}."]
    head += ["Every other key is in docs/reference/configuration.md.", "", "Still to do:"]
    lines = [f"# {printable(line)}".rstrip() for line in head]
    for step in draft.to_do:
        lines += textwrap.wrap(printable(step), _WIDTH, initial_indent="# - ", subsequent_indent="#   ")
    entries = sorted(draft.entries, key=lambda entry: _SECTIONS.index(entry.key.partition(".")[0]))
    return "\n".join([*lines, "format_version: 1", *_lines(entries, 0), ""])


def _lines(entries: Sequence[Entry], depth: int) -> Iterator[str]:
    indent = "  " * depth
    for name, group in groupby(entries, key=lambda entry: entry.key.split(".")[depth]):
        members = list(group)
        if members[0].key.count(".") > depth:
            yield f"{indent}{name}:"
            yield from _lines(members, depth + 1)
            continue
        for entry in members:
            start, comment = indent + "# " * (not entry.active), f"  # {entry.comment}" * bool(entry.comment)
            listed = isinstance(entry.value, list) and isinstance(entry.value[0], dict)
            yield f"{start}{name}:{'' if listed else ' ' + _flow(entry.value)}{comment}"
            yield from (f"{start}  - {_flow(item)}" for item in (entry.value if listed else ()))


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(inner)}" for key, inner in value.items()) + "}"
    plain = isinstance(value, str) and value.isascii() and value.replace("/", "_").isidentifier()
    return str(value) if plain and yaml.safe_load(value) == value else json.dumps(value)
