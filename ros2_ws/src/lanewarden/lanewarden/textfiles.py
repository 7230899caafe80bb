"""Reads text and YAML files as people really save them."""

import codecs
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from lanewarden.errors import InputError

MAX_TEXT_BYTES = 1 << 20
MAX_YAML_DEPTH = 32
MAX_YAML_VALUES = 20_000
"""Keys count too, and an alias counts as all that it stands for."""

_LONGEST_NUMBER = 100  # characters
_WIDEST_TAB = 8

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """The text of a file in UTF-8, -16, -32 or Windows-1252, with plain line ends and spaces."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"{str(path)!r} is no file name") from error
    if len(raw) > limit:
        raise InputError(f"{path} is larger than {limit >> 20} MiB, the limit for such a file")
    for encoding in _likely_encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
    raise InputError(f"{path} is not a text file; save it as UTF-8")


def _likely_encodings(raw: bytes) -> tuple[str, ...]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return (encoding,)
    if b"\0" in raw[:2]:
        return ("utf-16-be" if raw[0] == 0 else "utf-16-le",)
    return ("utf-8-sig", "cp1252")


class _Loader(yaml.SafeLoader):
    """Refuses a key given twice, which YAML would silently drop, and runaway size or nesting."""

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self._depth = self._deepest = self._values = 0
        self._extents: dict[object, tuple[int, int]] = {}  # the values and levels in each finished node

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            node = super().compose_node(parent, index)
            self._count(*self._extents.get(node, (0, MAX_YAML_DEPTH + 1)))  # else it contains itself
            return node
        values, deepest, self._deepest = self._values, self._deepest, 0
        self._count(1, 1)
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        self._extents[node] = (self._values - values, self._deepest - self._depth)
        self._deepest = max(self._deepest, deepest)
        return node

    def _count(self, values: int, levels: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, self._depth + levels)
        if self._deepest > MAX_YAML_DEPTH:
            raise yaml.MarkedYAMLError(problem=f"nested deeper than {MAX_YAML_DEPTH}", problem_mark=self.get_mark())
        if self._values > MAX_YAML_VALUES:
            raise yaml.MarkedYAMLError(problem=f"more than {MAX_YAML_VALUES:,} values", problem_mark=self.get_mark())

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError, TypeError, OverflowError) as error:
            problem = f"{str(node.value)[:40]!r} is no {node.tag.rpartition(':')[2]}"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from error

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"{key.value[:40]!r} is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def construct_integer(self, node: yaml.ScalarNode) -> int | str:
        """YAML 1.1 reads 070 as octal and 1:30 in base 60. Nobody who types them means that."""
        if ":" in self.construct_scalar(node) or len(node.value) > _LONGEST_NUMBER:
            return str(node.value)
        return int(node.value) if re.fullmatch(r"[-+]?\d+", node.value) else self.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_integer)


def parse_yaml(text: str, source: object) -> Any:
    """The one document in `text`. `source` names it in errors."""
    text = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
    level = min(map(len, re.findall(r"^ +", text, flags=re.MULTILINE)), default=2)  # a tab stands for one level
    text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(min(level, _WIDEST_TAB)), text)
    try:
        documents = [document for document in yaml.load_all(text.replace("\t", " "), _Loader) if document is not None]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: {error.problem}") from error
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(f"{source} is not YAML: {str(error).splitlines()[0]}") from error
    if len(documents) > 1:
        raise InputError(f"{source} holds {len(documents)} YAML documents; one is expected")
    return documents[0] if documents else None


def read_yaml_mapping(path: Path) -> dict[str, Any]:
    """The keys of a YAML file. One with only comments has none."""
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path} is empty")
    document = parse_yaml(text, path)
    if document is None:
        return {}
    if not isinstance(document, dict):
        raise InputError(f"{path} must hold 'key: value' lines, not a {type(document).__name__}")
    return document
