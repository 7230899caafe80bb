"""Test drifts with the camera by day and night, and with worn paint, rain and glare (ELKS 6.5.2 and 6.6.2)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from lanewarden.config import Config
from lanewarden_lab.assess.judges import drift_validity as valid
from lanewarden_lab.assess.judges import visibility as judges
from lanewarden_lab.assess.judges.lane_keep import in_time
from lanewarden_lab.assess.judges.measures import LEAST_DTLM
from lanewarden_lab.assess.model import Case, Criterion, Keys, Procedure
from lanewarden_lab.assess.procedures.drifts import (
    FASTEST_DRIFT_HEAVY,
    KINDS,
    SIDES,
    drift_case,
    needs_either,
    speeds,
    vary,
)
from lanewarden_lab.sim.cycle import Cycle

_STEADY_DRIVING = 12.0  # s before the drift, in worse conditions


def _seen(case: Case, name: str, road: Keys, params: Keys) -> Case:
    return replace(vary(case, name, scenario={"road": road}, params=params), sensors="camera only")


def _by_day_and_night(config: Config) -> Iterator[Case]:
    for index, (kmh, fast, light) in enumerate(product(speeds(config, 65, 100, 130), (False, True), ("day", "night"))):
        fastest = 0.3 if kmh > 100 else FASTEST_DRIFT_HEAVY if config.vehicle.heavy else 0.5  # ELKS 6.6.2 (a)
        side, marking = SIDES[index // 2 % 2], KINDS[index // 4 % 2 ^ fast]
        case = drift_case(config, kmh, fastest if fast else 0.2, side, marking, follow=4)
        yield replace(_seen(case, light, {"light": light}, {"light": light}), quick=index == 3)


def _worse(name: str, title: str, text: str, roads: dict[str, Keys]) -> Procedure:
    def cases(config: Config) -> Iterator[Case]:
        for index, ((condition, road), marking) in enumerate(product(roads.items(), KINDS)):
            case = drift_case(config, 90, 0.3, SIDES[index // 2 % 2], marking, at=_STEADY_DRIVING, follow=4)
            yield replace(_seen(case, condition, road, {"condition": condition}), quick=index == 0)

    key, words = name.replace("-", "_"), title.lower()
    warns = Criterion(f"LK19.{key}_warning", f"DTLM at the warning, with {words}", "", "ours", ">=", LEAST_DTLM, "m")
    keeps = Criterion(f"LK19.{key}", f"Least DTLM, with {words}", "", "ours", ">=", LEAST_DTLM, "m")
    return Procedure(
        name,
        title,
        "ELKS 6.5.2, 6.6.2",
        f"{text} The texts ask only that the system does not switch unreasonably, which we read as losing the lane at "
        "most once in 9 s. If it shows the lane as a drift of 0.3 m/s begins, we ask it to deal with that drift too.",
        (keeps, warns, judges.STEADY, judges.HARMLESS),
        cases,
        (judges.steady, judges.as_promised(warns, keeps)),
        needs_either,
        axes=("marking", "condition"),
        probes={"lane_in_view": _lane_in_view},
    )


def _lane_in_view(cycle: Cycle) -> float:
    seen = cycle.snapshot.lane_keep
    return seen is not None and seen.dtlm_left is not None and seen.dtlm_right is not None and not seen.failure


PROCEDURES = (
    Procedure(
        "day-and-night",
        "Lane keeping by day and night",
        "ELKS 6.5.2 (e), 6.6.2; R79-05 5.1.6.1.6",
        "With the camera, at each end of the range of speeds and drifts. At night only the headlamps light the road.",
        (valid.SPEED, valid.TURNED, valid.UNBROKEN, valid.DRIFT_REACHED, judges.KEEPS, judges.WARNS),
        _by_day_and_night,
        (valid.driven_to_the_end, valid.drift_reached, in_time(judges.WARNS, judges.KEEPS)),
        needs_either,
        axes=("speed_kmh", "light"),
    ),
    _worse(
        "worn-paint",
        "Worn paint",
        "30 to 70 % of the paint is gone, and the rest has faded.",
        {f"wear-{wear}": {"wear": wear} for wear in (0.3, 0.5, 0.7)},
    ),
    _worse(
        "rain",
        "Rain",
        "The road mirrors the sky, spray veils the view, and drops gather on the windscreen.",
        {light: {"weather": "rain", "light": light} for light in ("day", "night")},
    ),
    _worse(
        "glare",
        "Glare",
        "A low sun stands ahead.",
        {surface: {"light": "glare", "surface": surface} for surface in ("asphalt", "concrete")},
    ),
)
