"""A simulated road as the report's view from above draws it: each outline as points of [s, d]."""

import math
from itertools import pairwise
from typing import Any

from lanewarden_lab.sim.roads.layout import Profile
from lanewarden_lab.sim.roads.road import Road

_FAR = 1e7  # m; stands for the infinity that JSON lacks


def road_plan(road: Road) -> dict[str, Any]:
    layout = road.layout

    def outline(profile: Profile, start: float = -_FAR, end: float = _FAR, aside: float = 0.0) -> list[list[float]]:
        places = (start, *(s for s in profile.places if start < s < end), end)
        return [[round(s, 3), round(road.outward * (profile.at(s) + aside), 3)] for s in places]

    stripes = [
        {
            "points": outline(border.offset, max(start, -_FAR), min(end, _FAR), stripe.offset),
            "dashes": [stripe.dash, stripe.gap] if stripe.gap else None,
            "yellow": paint.yellow,
        }
        for border in layout.borders.values()
        for (start, paint), (end, _) in pairwise((*border.paints, (math.inf, None)))
        if paint
        for stripe in paint.stripes
    ]
    curvature = [[round(s, 3), round(layout.curvature.at(s), 6)] for s in (-_FAR, *layout.curvature.places, _FAR)]
    return {"paving": [outline(layout.nearside), outline(layout.offside)], "stripes": stripes, "curvature": curvature}
