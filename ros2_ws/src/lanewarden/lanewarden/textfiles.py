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

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, -16, -32 or Windows-1252, with plain line ends and spaces."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(raw) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than {MAX_TEXT_BYTES >> 20} MiB, the limit for a text file")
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
    """Refuses a key given twice, which YAML would silently drop, and runaway nesting."""

    _depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self._depth += 1
        if self._depth > MAX_YAML_DEPTH:
            raise yaml.MarkedYAMLError(problem=f"nested deeper than {MAX_YAML_DEPTH}", problem_mark=self.get_mark())
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def construct_integer(self, node: yaml.ScalarNode) -> int | str:
        """YAML 1.1 reads 070 as octal and 1:30 in base 60. Nobody who types them means that."""
        if ":" in node.value:
            return str(node.value)
        return int(node.value) if re.fullmatch(r"[-+]?\d+", node.value) else self.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_integer)


def parse_yaml(text: str, source: object) -> Any:
    """The one document in `text`. `source` names it in errors."""
    text = re.sub(r"[ \t]+$", "", text, flags=re.MULTILINE)
    level = min(map(len, re.findall(r"^ +", text, flags=re.MULTILINE)), default=2)  # a tab stands for one level
    text = re.sub(r"^[ \t]+", lambda indent: indent[0].expandtabs(level), text, flags=re.MULTILINE).replace("\t", " ")
    try:
        documents = [document for document in yaml.load_all(text, _Loader) if document is not None]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: {error.problem}") from error
    except (yaml.YAMLError, ValueError) as error:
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
