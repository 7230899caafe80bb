"""Opens an OpenDRIVE file, picks one road, and reads its numbers and cubic polynomials."""

import bisect
import math
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from lanewarden.errors import InputError
from lanewarden.textfiles import read_text

MAX_BYTES = 256 * 2**20
_LISTED_IDS = 12


class UnusableRoadError(Exception):
    """What is wrong with a road. Whoever catches it adds the file's name."""


def open_document(path: Path) -> Element:
    text = read_text(path, MAX_BYTES).lstrip()
    if "<!ENTITY" in text:
        raise InputError(f"{path} declares XML entities, which OpenDRIVE does not use")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is not an OpenDRIVE file: {error}") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "OpenDRIVE":
        raise InputError(f"{path} is not an OpenDRIVE file: it holds <{root.tag}>")
    return root


def pick_road(root: Element, wanted: str | None, path: Path) -> Element:
    roads = {road.get("id", "").strip(): road for road in root.findall("road")}
    if not roads:
        raise InputError(f"{path} holds no road")
    if wanted is None and len(roads) == 1:
        return next(iter(roads.values()))
    if wanted is None or wanted.strip() not in roads:
        listed = ", ".join([*list(roads)[:_LISTED_IDS], *["…"] * (len(roads) > _LISTED_IDS)])
        problem = f"has {len(roads)} roads, so name one by its id" if wanted is None else f"has no road '{wanted}'"
        raise InputError(f"{path} {problem} (its ids: {listed})")
    return roads[wanted.strip()]


def number(element: Element, name: str, default: float | None = None) -> float:
    text = element.get(name)
    if text is None and default is not None:
        return default
    try:
        if math.isfinite(value := float(text or "")):
            return value
    except ValueError:
        pass
    found = "is missing" if text is None else f"is '{text[:20]}', which is no number"
    raise UnusableRoadError(f"the {name} of a <{element.tag}> {found}")


class Cubics:
    """a + b·x + c·x² + d·x³ in pieces, where x counts from the start of each. It is zero where there is none."""

    def __init__(self, elements: Iterable[Element], start: str = "s", origin: float = 0.0) -> None:
        pieces = {origin + number(each, start, 0.0): [number(each, name, 0.0) for name in "abcd"] for each in elements}
        self.starts = sorted(pieces)
        self._pieces = [pieces[s] for s in self.starts]

    def at(self, s: float, derivative: int = 0) -> float:
        index = bisect.bisect(self.starts, s) - 1
        if index < 0:
            return 0.0
        (a, b, c, d), x = self._pieces[index], s - self.starts[index]
        return (a + x * (b + x * (c + x * d)), b + x * (2 * c + 3 * x * d), 2 * c + 6 * x * d)[derivative]
