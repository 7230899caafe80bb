"""Test drifts over the range of markings. They mean something only with the camera in the loop."""

from collections.abc import Iterator
from dataclasses import replace

from lanewarden.config import Config
from lanewarden_lab.assess.model import Case
from lanewarden_lab.assess.procedures.drifts import SIDES, drift_case, one_lane, vary

# Kind, width, colour, dash and gap, surface, light: the corners of 0.10–0.30 m, dashes of 2–6 m and gaps of 4–12 m.
_MARKINGS = (
    ("solid", 0.10, "white", 3, 9, "concrete", "day"),
    ("solid", 0.30, "white", 3, 9, "asphalt", "night"),
    ("solid", 0.10, "yellow", 3, 9, "asphalt", "day"),
    ("solid", 0.20, "yellow", 3, 9, "concrete", "day"),
    ("double", 0.10, "white", 3, 9, "patched", "day"),
    ("double", 0.15, "yellow", 3, 9, "asphalt", "day"),
    ("dashed", 0.10, "white", 2, 12, "asphalt", "day"),
    ("dashed", 0.30, "white", 6, 12, "patched", "day"),
    ("dashed", 0.15, "yellow", 2, 4, "asphalt", "day"),
    ("dashed", 0.15, "white", 6, 4, "asphalt", "night"),
)


def marking_cases(config: Config, drift: float, follow: float) -> Iterator[Case]:
    for index, (kind, width, colour, dash, gap, surface, light) in enumerate(_MARKINGS):
        road = one_lane(config, kind, width, colour=colour, dash=dash, gap=gap) | {"surface": surface, "light": light}
        dashes = f"-{dash}x{gap}" if kind == "dashed" else ""
        case = drift_case(config, (80, 100)[index // 2 % 2], drift, SIDES[index % 2], kind, follow=follow)
        case = vary(case, f"{width:g}m-{colour}{dashes}-{surface}-{light}", scenario={"road": road})
        looks = {"line_width": width, "colour": colour, "surface": surface, "light": light}
        yield replace(case, params=case.params | looks, sensors="camera only")
