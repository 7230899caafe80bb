"""The paint that a `<roadMark>` describes."""

from xml.etree.ElementTree import Element

from lanewarden.signals import LineKind
from lanewarden_lab.sim.roads.layout import BARE, Paint, Stripe
from lanewarden_lab.sim.roads.opendrive.document import number

_WIDTHS = {"standard": 0.12, "bold": 0.25}  # m
_PATTERNS = {"solid": (1.0, 0.0), "broken": (3.0, 9.0), "botts dots": (0.15, 1.05)}  # m of paint and of gap
_UNPAINTED = ("none", "curb", "grass", "edge")
_COLOURS = {"standard": False, "white": False, "yellow": True, "orange": True}


def paint_of(mark: Element, outwards: int, notes: set[str]) -> Paint:
    """`outwards` is the direction along t in which a name such as `solid broken` lists its stripes."""
    kind, colour = mark.get("type", "none"), mark.get("color", "standard")
    if kind in _UNPAINTED:
        return BARE
    width = number(mark, "width", 0.0) or _WIDTHS.get(mark.get("weight", ""), _WIDTHS["standard"])
    stripes = _drawn(mark, width) or _named(kind, width, outwards)
    if not stripes or mark.find("explicit") is not None or mark.find("sway") is not None:
        notes.add("road marks that are explicit, swayed or of an unknown type, which are drawn as plain lines")
        stripes = stripes or _named("solid", width, outwards)
    if colour not in _COLOURS:
        notes.add("road marks that are neither white nor yellow, which are drawn white")
    span = 2 * max(abs(stripe.offset) + stripe.width / 2 for stripe in stripes)
    dashed = all(stripe.gap for stripe in stripes)
    line_kind = LineKind.DASHED if dashed else LineKind.DOUBLE if len(stripes) > 1 else LineKind.SOLID
    return Paint(line_kind, span, _COLOURS.get(colour, False), stripes)


def _drawn(mark: Element, width: float) -> tuple[Stripe, ...]:
    """A stripe without a length is solid, unless the mark's name says otherwise."""
    stripes = []
    for line in mark.findall("type/line"):
        dash, gap = number(line, "length", 0.0), number(line, "space", 0.0)
        if dash <= 0 or gap <= 0:
            dash, gap = _PATTERNS["broken" if mark.get("type") == "broken" else "solid"]
        stripes.append(Stripe(number(line, "tOffset", 0.0), number(line, "width", 0.0) or width, dash, gap))
    return tuple(stripes)


def _named(kind: str, width: float, outwards: int) -> tuple[Stripe, ...]:
    if kind in _PATTERNS:
        return (Stripe(0.0, width, *_PATTERNS[kind]),)
    names = kind.split()
    if len(names) != 2 or not all(name in _PATTERNS for name in names):
        return ()
    return tuple(
        Stripe(side * outwards * width, width, *_PATTERNS[name]) for side, name in zip((-1, 1), names, strict=True)
    )
