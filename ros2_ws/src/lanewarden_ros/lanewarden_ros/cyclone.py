"""Reads from Cyclone DDS's settings whether they keep to loopback."""

import re
from pathlib import Path

URI_VARIABLE = "CYCLONEDDS_URI"

_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_INTERFACE = re.compile(r"<NetworkInterface\s[^>]*>|<NetworkInterfaceAddress>[^<]*<", re.IGNORECASE)
_LOOPBACK = re.compile(r"""(name=|address=|>)\s*["']?(lo|localhost|127\.0\.0\.1)\s*["'<]""", re.IGNORECASE)


def keeps_to_loopback(uri: str) -> bool:
    """`uri` is a list of files and pieces of XML. With no interface named, Cyclone takes the best one of the host."""
    interfaces = _INTERFACE.findall(_COMMENT.sub("", "".join(map(_text_of, uri.split(",")))))
    return bool(interfaces) and all(map(_LOOPBACK.search, interfaces))


def _text_of(part: str) -> str:
    if "<" in part:
        return part
    try:
        return Path(part.strip().removeprefix("file://")).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
