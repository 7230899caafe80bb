"""Which contacts and departures the judge excuses, and how a verdict counts and lists them."""

from dataclasses import replace

import numpy as np
import pytest

from lanewarden.config import load_config
from lanewarden_lab.assess.judges.collapse import SAFE
from lanewarden_lab.assess.judges.mishaps import Mishap, check, first_contact, first_off_road
from lanewarden_lab.assess.model import Run
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.results import RunResult
from lanewarden_lab.assess.trace import Trace
from lanewarden_lab.assess.verdicts import Verdicts
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import make_scenario

T = np.arange(0, 12, 0.02)
CENTRE = 1.825


def coasting(speed, lateral_speed=0.0, other=None, **road):
    """Nobody acts. `other` is a vehicle in our lane, by the gap to it and its speed."""
    config, flat = load_config(), 0 * T
    road = Road(make_scenario({"duration": 12, "road": {"lanes": 1, "shoulder": 0} | road}, config).road)
    s, d = speed * T, CENTRE + lateral_speed * T
    columns = {"s": s, "d": d, "speed": flat + speed, "lateral_speed": flat + lateral_speed, "contact": flat}
    columns["on_road"] = np.array([road.is_paved(x, y - 0.9) for x, y in zip(s, d, strict=True)], float)
    traffic = {}
    if other:
        gap, its_speed = other
        middle = (3.6 + 2.25 + gap if gap > 0 else gap - 1 - 2.25) + its_speed * T
        traffic[4] = {
            "s": middle,
            "d": flat + CENTRE,
            "speed": flat + its_speed,
            "length": flat + 4.5,
            "width": flat + 1.8,
        }
        columns["contact"] = (abs(middle - s - 1.3) < 4.55).astype(float)
    return Run(Trace(T, columns, traffic), {}, config, road)


@pytest.mark.parametrize(("gap", "avoidable"), [(30, False), (45, True)])
def test_a_standing_car_is_excused_only_within_the_braking_distance(gap, avoidable):
    mishap = first_contact(coasting(22, other=(gap, 0)), 0.0)
    assert (mishap.what, mishap.avoidable) == ("contact with vehicle 4", avoidable)


def test_nor_is_it_excused_where_there_was_room_to_steer_round_it():
    assert first_contact(coasting(22, other=(36, 0), lanes=2), 0.0).avoidable


@pytest.mark.parametrize(("shoulder", "avoidable"), [(0, False), (3, True)])
def test_being_run_into_is_excused_only_if_there_was_no_way_out(shoulder, avoidable):
    assert first_contact(coasting(15, other=(-40, 25), shoulder=shoulder), 0.0).avoidable == avoidable


@pytest.mark.parametrize(("lateral_speed", "avoidable"), [(-0.5, True), (-3.0, False)])
def test_leaving_the_paving_is_excused_only_if_it_was_too_late_to_turn(lateral_speed, avoidable):
    assert first_off_road(coasting(25, lateral_speed), 0.0).avoidable == avoidable


def verdict(failed, excused, runs=200):
    mishaps = [Mishap(9.0, "contact", avoidable=index < failed) for index in range(failed + excused)]
    checks = [check(SAFE, each) for each in mishaps + [None] * (runs - len(mishaps))]
    blank = RunResult("", "collapses", "passed", "ideal", {}, [])
    results = [
        replace(blank, id=f"collapses/seed-{seed}", checks=[each], status="passed" if each.passed else "failed")
        for seed, each in enumerate(checks)
    ]
    asked = dict.fromkeys(all_procedures(), ()) | {"collapses": [SAFE]}
    return next(each for each in Verdicts(results, {}, asked, False).requirements({}) if each.id == "RM13")


def test_one_miss_in_a_hundred_is_tolerated_and_named_and_so_is_each_excused_run():
    result = verdict(failed=2, excused=1)
    assert result.status == "passed"
    assert "tolerated (2): collapses/seed-0, collapses/seed-1." in result.reason
    assert "avoided it (1): collapses/seed-2." in result.reason
    assert verdict(failed=3, excused=0).status == verdict(failed=1, excused=0, runs=3).status == "failed"
