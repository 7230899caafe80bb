"""The tests of the Risk Mitigation Function and of emergency steering type (c) (UN R79 Annex 8 3.6 and 3.3.6)."""

from collections.abc import Iterator

from lanewarden.config import Config
from lanewarden_lab.assess.judges import gaps, stop, stop_tests
from lanewarden_lab.assess.model import Case, Keys, Procedure
from lanewarden_lab.assess.procedures.drifts import speeds, vary
from lanewarden_lab.assess.procedures.stops import PLOTS, needs_lane_changes, needs_stop, stop_case, stop_procedure

_SEEN_AT_KMH = 80


def _over_speeds(config: Config, lanes: int, quick_with_camera: bool = False, **keys: object) -> Iterator[Case]:
    for kmh in speeds(config, 60, _SEEN_AT_KMH, 100, 130):
        case = stop_case(config, f"{kmh}kmh", kmh, lanes, collapse=True, **keys)  # type: ignore[arg-type]
        yield vary(case, quick=kmh == (_SEEN_AT_KMH if quick_with_camera else 100), camera=kmh == _SEEN_AT_KMH)


def _beside(lane: int, **keys: object) -> list[Keys]:
    return [{"lane": lane, "gap": 0, "pace": "ego"} | keys]


def _in_lane(config: Config) -> Iterator[Case]:
    yield from _over_speeds(config, 1, road={"shoulder": 0}, params={"place": "slowest lane"})


def _scenario_a(config: Config) -> Iterator[Case]:
    yield from _over_speeds(config, 2, True, traffic=[{"lane": 1, "gap": -60}], params={"place": "shoulder"})


def _scenario_b(config: Config) -> Iterator[Case]:
    yield from _over_speeds(config, 2, traffic=_beside(1), params={"place": "other lane"})
    leaves = _beside(1, actions=[{"at": 8, "speed_kmh": 130}])
    yield vary(stop_case(config, "90kmh-until-clear", 90, traffic=leaves, params={"place": "shoulder"}), quick=True)


def _clear(config: Config) -> Iterator[Case]:
    yield from _over_speeds(config, 3, rule="esf-c", params={"place": "shoulder"})
    for theirs, gap in ((90, 30), (90, 60), (105, 90), (130, 140)):
        traffic, name = [{"lane": 2, "gap": -gap, "speed_kmh": theirs}], f"90kmh-{theirs}kmh-{gap}m"
        case = stop_case(config, name, 90, 3, rule="esf-c", traffic=traffic, params={"place": "shoulder"})
        yield vary(case, quick=gap == 60)


def _critical(config: Config) -> Iterator[Case]:
    yield from _over_speeds(config, 3, rule="esf-c", traffic=_beside(2), params={"place": "other lane"})


_ESF_GAPS = (gaps.to_vehicles, gaps.to_the_unseen, gaps.braking_behind)

PROCEDURES = (
    Procedure(
        "stop-in-lane",
        "Stop inside the own lane",
        "RMF Annex 8 3.6.1",
        "The driver stops responding on a road with one lane and no shoulder.",
        (*stop_tests.IN_LANE_CRITERIA, stop_tests.IN_LANE),
        _in_lane,
        (*stop_tests.IN_LANE_JUDGES, stop_tests.in_lane),
        needs_stop,
        PLOTS,
    ),
    stop_procedure(
        "stop-scenario-a",
        "Stop outside the own lane, scenario A",
        "RMF Annex 8 3.6.2.1",
        "The driver stops responding in the faster of two lanes. A vehicle follows in the slower one, 60 m behind.",
        _scenario_a,
        criteria=(stop_tests.SCENARIO_A,),
        judges=(stop_tests.scenario_a,),
    ),
    stop_procedure(
        "stop-scenario-b",
        "Stop outside the own lane, scenario B",
        "RMF Annex 8 3.6.2.2",
        "A vehicle keeps its place beside us in the target lane. In one run it drives off after a while.",
        _scenario_b,
        criteria=(stop_tests.BLOCKED, stop_tests.SCENARIO_B),
        judges=(stop_tests.blocked, stop_tests.scenario_b),
    ),
    Procedure(
        "esf-c-clear",
        "Type (c) with no critical situation",
        "ESF Annex 8 3.3.6.1",
        "From the fastest of three lanes under the rule esf-c: on an empty road, and with a vehicle that comes up.",
        (stop.FINISHED, stop_tests.CLEAR, *gaps.CRITERIA["esf-c"]),
        _clear,
        (stop_tests.finished, stop_tests.clear, *_ESF_GAPS),
        needs_lane_changes,
        PLOTS,
    ),
    Procedure(
        "esf-c-critical",
        "Type (c) in a critical situation",
        "ESF Annex 8 3.3.6.2",
        "From the fastest of three lanes under the rule esf-c, with a vehicle that keeps its place beside us.",
        (stop.FINISHED, stop_tests.BLOCKED, stop_tests.CRITICAL),
        _critical,
        (stop_tests.finished, stop_tests.blocked, stop_tests.critical),
        needs_stop,
        PLOTS,
    ),
)
