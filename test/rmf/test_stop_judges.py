"""Each check of the judge fails on a good stop that has been spoiled in just that way."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest
from stop_runs import run_shipped

from lanewarden.signals import Side
from lanewarden_lab import campaigns
from lanewarden_lab.campaigns.stop_judge import judge
from lanewarden_lab.campaigns.stop_traffic import summarise
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.truth import TrafficTruth


@pytest.fixture(scope="module")
def good():
    return run_shipped("rmf-a")


def with_truth(moment, **changes):
    return replace(moment, truth=replace(moment.truth, **changes))


def with_car(moment, offset, d=1.825, faster=0.0, accel=0.0, touching=False):
    car = TrafficTruth(9, moment.truth.s + offset, d, moment.truth.speed + faster, 4.5, 1.8, accel)
    return with_truth(moment, traffic=(car,), contact=9 if touching else None)


def first_on_line(moments):
    return next(moment.truth.t for moment in moments if moment.line is not None)


SPOILS = [
    ("warning", lambda m, line: replace(m, acoustic=m.truth.t > 11.5)),
    ("start", lambda m, line: replace(m, intervening=m.truth.t > 18.1)),
    ("signals", lambda m, line: replace(m, hazards=False)),
    ("signals", lambda m, line: replace(m, hazards=True)),
    ("signals", lambda m, line: replace(m, optical=m.optical and m.truth.t < 30)),
    ("indicator", lambda m, line: replace(m, indicator=Side.NONE, hazards=True) if m.truth.t < line - 2.9 else m),
    ("indicator", lambda m, line: replace(m, indicator=m.indicator.opposite)),
    ("gap", lambda m, line: with_car(m, -22)),
    ("gap", lambda m, line: with_car(m, -50, faster=16)),
    ("gap", lambda m, line: with_car(m, 2)),
    ("rear_braking", lambda m, line: with_car(m, -80, accel=-3.8)),
    ("collision", lambda m, line: with_car(m, -3, touching=True) if m.truth.t > line + 1 else m),
    ("collision", lambda m, line: with_car(m, 5.8, d=5.5, touching=True)),
    ("time_on_line", lambda m, line: replace(m, line=1) if line <= m.truth.t < line + 5.1 else m),
    ("lateral_accel", lambda m, line: with_truth(m, lateral_accel=2 * m.truth.lateral_accel)),
    ("braking", lambda m, line: with_truth(m, accel=1.7 * m.truth.accel)),
    ("speeding", lambda m, line: with_truth(m, speed=m.truth.speed + (line < m.truth.t < line + 1))),
    ("across_line", lambda m, line: replace(m, line=0) if m.truth.speed < 1 else m),
    ("off_road", lambda m, line: replace(m, us=replace(m.us, low=m.us.low - 1))),
    ("stop", lambda m, line: with_truth(m, speed=max(0.5, m.truth.speed))),
    ("stop", lambda m, line: replace(m, intervening=False)),
    ("hold", lambda m, line: replace(m, calls_for_help=False)),
]


def test_the_unspoiled_stop_passes(good):
    good.ends("shoulder", 2)


@pytest.mark.parametrize(("check", "spoil"), SPOILS, ids=[check for check, _ in SPOILS])
def test_a_spoiled_stop_fails(good, check, spoil):
    line = first_on_line(good.moments)
    judgement = judge([spoil(moment, line) for moment in good.moments], good.config, good.road, collapse=2.0)
    assert check in {finding.check for finding in judgement.findings}


def test_a_move_towards_oncoming_traffic_fails(good):
    two_way = Road(good.road.spec.model_copy(update={"lanes": 1, "two_way": True}))
    backwards = [replace(a, us=b.us, line=b.line) for a, b in zip(good.moments, reversed(good.moments), strict=True)]
    backwards = [replace(moment, intervening=True) for moment in backwards]
    assert "oncoming" in {finding.check for finding in judge(backwards, good.config, two_way).findings}


def test_being_run_into_while_we_keep_our_lane_is_counted_apart(good):
    judgement = judge([with_car(moment, -3, d=5.5, touching=True) for moment in good.moments], good.config, good.road)
    assert judgement.hit_by_others
    assert "collision" not in {finding.check for finding in judgement.findings}


@pytest.mark.parametrize(("missed", "holds"), [(1, True), (2, False)])
def test_a_campaign_needs_nineteen_in_twenty_on_a_free_shoulder(good, missed, holds):
    result = {"density": "light", "shoulder": "free", "queue": False} | vars(good.judgement)
    assert summarise(range(20), [result] * (20 - missed) + [result | {"place": "slowest lane"}] * missed) == holds


@pytest.mark.parametrize("name", ["stop_judge", "stop_crossing", "stop_geometry", "stop_record"])
def test_the_judges_import_nothing_that_they_judge(name):
    tree = ast.parse(Path(campaigns.__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))
    modules = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    assert not [module for module in modules if module.startswith(("lanewarden.rmf", "lanewarden.driver"))]
