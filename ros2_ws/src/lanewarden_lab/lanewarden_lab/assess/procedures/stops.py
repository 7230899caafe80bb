"""A stop as a case, and what the stop's procedures share."""

from collections.abc import Callable, Iterable, Sequence

from lanewarden.config import Config
from lanewarden.config.section import lay_over
from lanewarden_lab.assess.judges import stop_tests
from lanewarden_lab.assess.model import Case, Criterion, Exclusion, Judge, Keys, Procedure

ON_REQUEST: Sequence[Keys] = (
    {"at": 0.1, "press": {"button": "stop", "duration": 2.2}},
    {"at": 2.1, "unresponsive": True},
)
"""The stop begins at about 2.1 s, which saves the wait for the monitor."""
REQUESTED: Keys = {"cause": "request", "cause_at": 2.0}
COLLAPSE_AT = 2.0  # s
PLOTS = ("speed", "d", "accel", "lateral_accel")

_LINGER = 1.0  # s at rest
_SHOULDER_SPARE = 1.0  # m beyond the vehicle's width


def needs_stop(config: Config) -> Exclusion | None:
    return None if config.rmf.enabled else Exclusion("not_fitted", "rmf.enabled is false")


def needs_lane_changes(config: Config) -> Exclusion | None:
    return needs_stop(config) or (
        None if config.rmf.change_lanes else Exclusion("not_fitted", "rmf.change_lanes is false")
    )


def stop_case(
    config: Config,
    name: str,
    kmh: float = 100,
    lanes: int = 2,
    *,
    collapse: bool = False,
    rule: str = "rmf",
    then: Sequence[Keys] = (),
    params: Keys | None = None,
    **scenario: object,
) -> Case:
    """From the fastest lane, on request or, where the driver is watched, after a collapse."""
    collapse = collapse and config.driver.enabled
    driver = [{"at": COLLAPSE_AT, "unresponsive": True}] if collapse else ON_REQUEST
    cause = {"cause": "collapse", "cause_at": COLLAPSE_AT} if collapse else REQUESTED
    road = {"lanes": lanes, "lane_width": 3.65, "shoulder": max(3.0, config.vehicle.width + _SHOULDER_SPARE)}
    keys = {
        "duration": config.driver.warn_after + config.driver.warning_time + min(config.rmf.max_time, 120) + 45,
        "seed": round(kmh),
        "road": road,
        "ego": {"lane": lanes, "speed_kmh": kmh},
        "driver": [*driver, *then],
    }
    params = {"speed_kmh": kmh} | cause | (params or {})
    return Case(name, lay_over(keys, scenario), params, {"rmf": {"rule": rule}}, linger=_LINGER)


def stop_procedure(
    name: str,
    title: str,
    paragraph: str,
    description: str,
    cases: Callable[[Config], Iterable[Case]],
    criteria: tuple[Criterion, ...] = (),
    judges: tuple[Judge, ...] = (),
    axes: tuple[str, str] | None = None,
) -> Procedure:
    """Its runs are held to all that a stop with lane changes is, and to `criteria` as well."""
    criteria, judges = stop_tests.CRITERIA + criteria, stop_tests.JUDGES + judges
    return Procedure(name, title, paragraph, description, criteria, cases, judges, needs_lane_changes, PLOTS, axes)
