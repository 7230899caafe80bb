"""Lays out the road that a scenario's `road` keys describe."""

import math

from lanewarden.signals import LineKind
from lanewarden.units import scale_of
from lanewarden_lab.sim.roads.layout import STEP, Border, Layout, Paint, Profile, Stripe
from lanewarden_lab.sim.roads.opendrive import import_road
from lanewarden_lab.sim.spec.road import Marking, RoadSpec

_KINDS = {"solid": LineKind.SOLID, "dashed": LineKind.DASHED, "double": LineKind.DOUBLE, "none": LineKind.EDGE}
_TRANSITION_RADII = 1.0  # a hairpin's easing is no longer than this
_USUAL_TAPER = 90.0  # m at full size
# In lane widths.
_TRANSITION_LENGTH = 27.0
_OPENING_LENGTH = 6.0  # over which a slip lane gains its width
_NEARSIDE_STRIP = 0.08  # pavement beyond the line where there is no shoulder
_OFFSIDE_STRIP = 0.2


def layout_of(spec: RoadSpec) -> Layout:
    if spec.file is not None:
        return import_road(spec.file, spec.id, spec.traffic_side).layout
    taper = spec.lane_taper or _USUAL_TAPER * scale_of(spec.lane_width)
    first_line, slip_width, shoulder = _first_line(spec, taper), _slip_width(spec, taper), _shoulder(spec)
    borders = _borders(spec, first_line, slip_width)
    last, markings = max(borders), spec.markings
    verge = _verge(spec, markings.nearside, _NEARSIDE_STRIP)
    places = {*first_line.places, *slip_width.places, *shoulder.places}
    return Layout(
        curvature=_curvature(spec),
        borders=borders,
        centres={
            lane: Profile.constant((lane - 0.5) * spec.lane_width if lane else -spec.shoulder / 2)
            for lane in range(last + 1)
        },
        nearside=Profile((s, first_line.at(s) - max(shoulder.at(s), slip_width.at(s) + verge)) for s in places),
        offside=Profile.constant(
            last * spec.lane_width + (spec.median_shoulder or _verge(spec, markings.offside, _OFFSIDE_STRIP))
        ),
        shoulder=_without_slip_lanes(spec, shoulder),
        exits=tuple(sorted(spec.exits)),
        sag=_sag(spec),
        crossfall=Profile.constant(spec.crossfall),
    )


def _sag(spec: RoadSpec) -> Profile:
    knots = [(-1.0, 0.0)]
    for hill in sorted(spec.hills, key=lambda hill: hill.s):
        knots += [(hill.s - STEP, knots[-1][1]), (hill.s, 1 / hill.radius if hill.radius else 0.0)]
    return Profile(knots)


def _curvature(spec: RoadSpec) -> Profile:
    knots = [(0.0, 1 / spec.radius if spec.radius else 0.0)]
    for bend in sorted(spec.bends, key=lambda bend: bend.s):
        start = max(bend.s, knots[-1][0] + 1e-6)
        before, after = knots[-1][1], 1 / bend.radius if bend.radius else 0.0
        length = min(_TRANSITION_LENGTH * spec.lane_width, _TRANSITION_RADII / max(abs(before), abs(after), 1e-9))
        knots += [(start, before), (start + length, after)]
    return Profile(knots)


def _first_line(spec: RoadSpec, taper: float) -> Profile:
    if spec.slow_lane_ends is None:
        return Profile.constant(0.0)
    return Profile([(spec.slow_lane_ends - taper, 0.0), (spec.slow_lane_ends, spec.lane_width)])


def _slip_width(spec: RoadSpec, taper: float) -> Profile:
    knots = []
    for lane in spec.slip_lanes:
        third = (lane.ends - lane.begins) / 3
        wide = (lane.begins + min(third, _OPENING_LENGTH * spec.lane_width), lane.ends - min(third, taper))
        knots += [(lane.begins, 0.0), *((s, spec.lane_width) for s in wide), (lane.ends, 0.0)]
    return Profile(knots or [(0.0, 0.0)])


def _shoulder(spec: RoadSpec) -> Profile:
    taper, knots = max(spec.shoulder_taper, STEP), []
    if spec.shoulder_begins is not None:
        knots += [(spec.shoulder_begins, 0.0), (spec.shoulder_begins + taper, spec.shoulder)]
    if spec.shoulder_ends is not None:
        knots += [(spec.shoulder_ends - taper, spec.shoulder), (spec.shoulder_ends, 0.0)]
    return Profile(knots or [(0.0, spec.shoulder)])


def _without_slip_lanes(spec: RoadSpec, shoulder: Profile) -> Profile:
    """A slip lane takes the shoulder's place."""
    ends = (s for lane in spec.slip_lanes for s in (lane.begins - STEP, lane.begins, lane.ends, lane.ends + STEP))
    return Profile(
        (s, 0.0 if any(lane.begins <= s <= lane.ends for lane in spec.slip_lanes) else shoulder.at(s))
        for s in {*shoulder.places, *ends}
    )


def _borders(spec: RoadSpec, first_line: Profile, slip_width: Profile) -> dict[int, Border]:
    markings = spec.markings
    nearside, between, offside = (
        _paint(spec, name) for name in (markings.nearside, markings.between, markings.offside)
    )
    outer: list[tuple[float, Paint | None]] = [(-math.inf, None)]
    inner: list[tuple[float, Paint | None]] = [(-math.inf, nearside)]
    for lane in sorted(spec.slip_lanes, key=lambda lane: lane.begins):
        outer += [(lane.begins, nearside), (lane.ends, None)]
        inner += [(lane.begins, _paint(spec, "dashed")), (lane.ends, nearside)]
    borders = {}
    if spec.slip_lanes:
        places = {*first_line.places, *slip_width.places}
        borders[-1] = Border(Profile((s, first_line.at(s) - slip_width.at(s)) for s in places), tuple(outer))
    borders[0] = Border(first_line, tuple(inner))
    for number in range(1, spec.lanes + spec.two_way + 1):
        paints: list[tuple[float, Paint | None]] = [(-math.inf, offside if number >= spec.lanes else between)]
        if number == 1 and spec.slow_lane_ends is not None:
            paints.append((spec.slow_lane_ends, None))
        borders[number] = Border(Profile.constant(number * spec.lane_width), tuple(paints))
    return borders


def _paint(spec: RoadSpec, name: Marking) -> Paint:
    width, markings = spec.line_width, spec.markings
    offsets = {"none": (), "double": (-width, width)}.get(name, (0.0,))
    stripes = tuple(Stripe(offset, width, markings.dash, markings.gap * (name == "dashed")) for offset in offsets)
    return Paint(_KINDS[name], width * {"none": 0, "double": 3}.get(name, 1), markings.colour == "yellow", stripes)


def _verge(spec: RoadSpec, marking: Marking, share: float) -> float:
    width = _paint(spec, marking).width
    return width / 2 + share * spec.lane_width if width else 0.0
