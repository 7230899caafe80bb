"""Reads one road of an ASAM OpenDRIVE file as a `Layout`.

The readers on PyPI give sampled outlines, without the markings and the banking that a lane camera needs.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from statistics import median
from typing import Any
from xml.etree.ElementTree import Element

from lanewarden.errors import InputError
from lanewarden_lab.sim.roads.layout import Layout, Profile
from lanewarden_lab.sim.roads.opendrive.borders import TOLERANCE, Row, borders_of, centres_of
from lanewarden_lab.sim.roads.opendrive.carriageway import CrossSection, assign_slots, cross_section
from lanewarden_lab.sim.roads.opendrive.document import Cubics, UnusableRoadError, number, open_document, pick_road
from lanewarden_lab.sim.roads.opendrive.plan_view import PlanView
from lanewarden_lab.sim.roads.opendrive.sampling import simplified, stations
from lanewarden_lab.sim.roads.opendrive.sections import Sections

RUN_OUT = 100.0  # m beyond each end, over which the road becomes straight and level
LONGEST = 200_000.0  # m

_SHAPE_TOLERANCES = (1e-9, 1e-6, 1e-6)  # an error of curvature grows with the square of the distance
_KMH = {"km/h": 1.0, "m/s": 3.6, "mph": 1.609344}
_UNUSED = {
    "link/*": "links to other roads and junctions",
    "objects/*": "objects",
    "signals/*": "signals",
    "lateralProfile/shape": "the lateral shape",
    "lateralProfile/crossfall": "crossfall records",
    "lateralProfile/crossSectionSurface": "the cross-section surface",
    "lanes/laneSection/*/lane/height": "lane heights",
    "surface/CRG": "the CRG surface",
}


@dataclass(frozen=True)
class ImportedRoad:
    layout: Layout
    keys: dict[str, Any]
    """The keys of a scenario's `road` that describe it best."""


def import_road(path: Path, road_id: str | None = None, traffic_side: str | None = None) -> ImportedRoad:
    """`traffic_side` counts only for a road that has no `rule`."""
    return _import(path, path.stat().st_mtime_ns if path.exists() else 0, road_id, traffic_side)


@lru_cache(maxsize=8)
def _import(path: Path, _modified: int, road_id: str | None, traffic_side: str | None) -> ImportedRoad:
    road = pick_road(open_document(path), road_id, path)
    try:
        return _convert(road, traffic_side)
    except UnusableRoadError as error:
        raise InputError(f"{path}: road '{road.get('id')}' cannot be driven: {error}") from error


def _convert(road: Element, traffic_side: str | None) -> ImportedRoad:
    if (junction := road.get("junction", "-1").strip()) not in ("-1", ""):
        raise UnusableRoadError(f"it lies in junction {junction}, and junctions are not supported")
    if not 1 <= (length := number(road, "length")) <= LONGEST:
        raise UnusableRoadError(f"its length is {length:g} m, and must be from 1 m to {LONGEST / 1000:g} km")
    side = {"RHT": "right", "LHT": "left"}.get(road.get("rule", ""), traffic_side or "right")
    outward = 1 if side == "right" else -1
    notes = {text for where, text in _UNUSED.items() if road.find(where) is not None}
    sections = Sections(road, notes)
    cuts = [cross_section(sections, s, outward) for s in stations(0.0, length, sections.breaks)]
    rows, lanes = _numbered(cuts)
    origin = median(cut.running[0].near for cut in cuts)

    def along(value: Callable[[CrossSection], float]) -> Profile:
        return simplified([(cut.s, value(cut)) for cut in cuts], TOLERANCE)

    curvature, sag, crossfall = _shape(road, length)
    two_way = any(cut.oncoming for cut in cuts)
    context = _context(road, two_way, notes)
    layout = Layout(
        curvature=curvature,
        borders=borders_of(cuts, rows, origin, outward),
        centres=centres_of(cuts, rows, origin),
        nearside=along(lambda cut: cut.paving[0] - origin),
        offside=along(lambda cut: cut.paving[1] - origin),
        shoulder=along(lambda cut: cut.shoulder),
        sag=sag,
        crossfall=crossfall,
        axis=-origin,
        length=length,
        left_out=tuple(sorted(notes)),
    )
    _check_bends(layout, outward)
    keys = {
        "id": road.get("id", "").strip(),
        "lanes": lanes,
        "lane_width": round(median(span.width for cut in cuts for span in cut.running), 3),
        "line_width": round(median([*_stripe_widths(layout)] or [0.12]), 3),
        "shoulder": round(max(cut.shoulder for cut in cuts), 3),
        "median_shoulder": round(min(cut.median_shoulder for cut in cuts), 3),
        "two_way": two_way,
        "traffic_side": side,
    }
    return ImportedRoad(layout, keys | context)


def _numbered(cuts: Sequence[CrossSection]) -> tuple[list[Row], int]:
    """Each cross-section's lanes by number, and how many of those numbers are for our direction."""
    ours, theirs = assign_slots([cut.running for cut in cuts]), assign_slots([cut.oncoming for cut in cuts])
    lanes = 1 + max(slot for row in ours for slot in row)
    rows: list[Row] = [
        {1 + slot: span for slot, span in near.items()} | {1 + lanes + slot: span for slot, span in far.items()}
        for near, far in zip(ours, theirs, strict=True)
    ]
    return rows, lanes


def _shape(road: Element, length: float) -> tuple[Profile, ...]:
    """Curvature, sag and crossfall as a car on the surface meets them: a banked bend is partly a dip."""
    plan, height = PlanView(road), Cubics(road.findall("elevationProfile/elevation"))
    banking = Cubics(road.findall("lateralProfile/superelevation"))
    samples = []
    for s in stations(0.0, length, [*plan.breaks, *height.starts, *banking.starts]):
        bend, dip = plan.curvature(s), height.at(s, 2) / (1 + height.at(s, 1) ** 2) ** 1.5
        cos, sin = math.cos(banking.at(s)), math.sin(banking.at(s))
        samples.append((s, bend * cos + dip * sin, dip * cos - bend * sin, sin))
    samples = [(-RUN_OUT, 0.0, 0.0, 0.0), *samples, (length + RUN_OUT, 0.0, 0.0, 0.0)]
    places, *columns = zip(*samples, strict=True)
    return tuple(
        simplified(list(zip(places, column, strict=True)), tolerance)
        for column, tolerance in zip(columns, _SHAPE_TOLERANCES, strict=True)
    )


def _check_bends(layout: Layout, outward: int) -> None:
    for s, curvature in zip(layout.curvature.places, layout.curvature.values, strict=True):
        if any(curvature * outward * (edge.at(s) - layout.axis) > 0.9 for edge in (layout.nearside, layout.offside)):
            raise UnusableRoadError(f"its bend at s = {s:.0f} m is tighter than the road is wide")


def _stripe_widths(layout: Layout) -> Iterator[float]:
    paints = (paint for border in layout.borders.values() for _, paint in border.paints if paint)
    return (stripe.width for paint in paints for stripe in paint.stripes)


def _context(road: Element, two_way: bool, notes: set[str]) -> dict[str, Any]:
    """What a map would tell of it."""
    types = [each.get("type", "") for each in road.findall("type")]
    limits = [
        number(speed, "max") * _KMH.get(speed.get("unit", "m/s"), 1.0)
        for speed in road.findall("type/speed")
        if speed.get("max") not in ("no limit", "undefined")
    ]
    if len(set(types)) > 1 or len(set(limits)) > 1:
        notes.add("changes of the road's type and speed limit")
    name = types[0] if types else ""
    in_town = name.startswith("town") or name == "lowSpeed"
    kind = name if name in ("motorway", "rural") else "urban" if in_town else "rural" if two_way else "motorway"
    return {"type": kind} | ({"limit_kmh": round(limits[0], 1)} if limits and limits[0] > 0 else {})
