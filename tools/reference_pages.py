"""Writes the two reference pages from their schemas: `python -m tools.reference_pages docs`."""

import argparse
import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from lanewarden.config import Config
from lanewarden.config.section import Section, section_in
from lanewarden_lab.sim.scenario import Scenario

_GENERATED = "<!-- Written by `python -m tools.reference_pages docs`. Edit the schema, not this page. -->"

_CONFIG_INTRO = """\
# Configuration

`--profile` picks `car`, `coach` or `scale10` from `config/profiles`. `--config FILE` lays your keys over it:

```yaml
vehicle: {wheelbase: 2.7, width: 1.8, front_overhang: 0.9, rear_overhang: 1.0}
camera: {position: [1.8, 0.0, 1.3], pitch_deg: 3}
```

Units are SI unless a key's name says otherwise. `base_link` is the ground point under the middle of the rear axle.
A relative path starts from the file's folder. An unknown, repeated or out-of-range key is an error. Files may be
UTF-8, UTF-16, UTF-32 or Windows-1252, with up to 1 MiB, 20,000 values and 32 levels. The defaults below are the
`car` profile. The same keys are the [nodes' parameters](ros.md#parameters).
"""

_SCENARIO_INTRO = """\
# Scenario keys

[The simulator](../guides/simulate.md) has an example. Units are SI unless a key's name says otherwise. The defaults
below are for a full-size road; the config's `road` section sizes them for a model track.
"""

_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def pages() -> dict[str, str]:
    """The text of each page, by its file name."""
    return {
        name: "\n".join([_GENERATED, intro, *_tables(schema, "")])
        for name, intro, schema in (
            ("configuration.md", _CONFIG_INTRO, Config),
            ("scenarios.md", _SCENARIO_INTRO, Scenario),
        )
    }


def _tables(section: type[Section], path: str) -> Iterator[str]:
    plain = {key: field for key, field in section.model_fields.items() if not section_in(field.annotation)}
    if path:
        yield f"## {path}\n\n{inspect.cleandoc(section.__doc__ or '')}\n"
    rows = (
        f"| `{key}` | {_default(field)} | {_allowed(field)} | {_meaning(field)} |\n" for key, field in plain.items()
    )
    yield "| Key | Default | Allowed | Meaning |\n|---|---|---|---|\n" + "".join(rows)
    for key, field in section.model_fields.items():
        if inner := section_in(field.annotation):
            yield from _tables(
                inner, f"{path}.{key}".lstrip(".") + ("[]" if get_origin(field.annotation) is tuple else "")
            )


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default in (None, "", ()) else f"`{json.dumps(field.default).replace(chr(34), '')}`"


def _allowed(field: FieldInfo) -> str:
    for hint in (field.annotation, *get_args(field.annotation)):
        if get_origin(hint) is Literal:
            return ", ".join(f"`{choice}`" for choice in get_args(hint))
    limits = ((sign, getattr(rule, name, None)) for rule in field.metadata for name, sign in _BOUNDS.items())
    return ", ".join(f"{sign} {limit:g}" for sign, limit in limits if limit is not None)


def _meaning(field: FieldInfo) -> str:
    return " ".join((field.description or "").split())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("docs", type=Path, help="where the pages are written; in its `reference`, if it has one")
    docs = parser.parse_args().docs
    folder = docs / "reference" if (docs / "reference").is_dir() else docs
    for file_name, text in pages().items():
        (folder / file_name).write_text(text, encoding="utf-8")
