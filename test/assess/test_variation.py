"""What a seed draws, and what every assessment holds whatever the seed."""

import pytest

from lanewarden.config import load_config
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.running import run_case
from lanewarden_lab.assess.selection import Selection

CONFIG = load_config()


def jobs(only=(), seed=0, sensors="mixed"):
    return Selection.parse(only).jobs(CONFIG, False, sensors, seed=seed)


@pytest.fixture(scope="module")
def everything():
    return jobs()


def test_every_run_has_a_wrong_model(everything):
    masses = [job.case.scenario["ego"]["mass_factor"] for job in everything]
    assert (min(masses), max(masses)) == (0.8, 1.2)
    assert len({job.case.scenario["seed"] for job in everything}) == len(everything)


def test_another_seed_draws_other_cases_and_other_errors():
    first, second = ({job.id: job.case.scenario for job in jobs(["timing,collapses"], seed)} for seed in (1, 2))
    shared = set(first) & set(second)
    assert shared and all(name.startswith("timing/") for name in shared)
    assert all(first[name]["ego"] != second[name]["ego"] for name in shared)


@pytest.mark.parametrize("procedure", ["timing", "collapses"])
def test_a_run_is_drawn_alone_as_it_is_among_the_others(procedure):
    among = jobs([procedure], seed=7)[3]
    assert jobs([among.id], seed=7) == [among]


def test_each_requirement_on_lanes_is_driven_with_the_camera_by_day_and_by_night(everything):
    seen = {
        (requirement, job.case.scenario["road"].get("light", "day"))
        for job in everything
        if job.sensors == "camera"
        for requirement in all_procedures()[job.procedure].requirements
    }
    assert {(f"LK{number}", light) for number in range(1, 20) if number != 8 for light in ("day", "night")} <= seen


def test_a_procedure_says_so_where_it_switches_the_driver_monitor_off(everything):
    unwatched = {job.procedure for job in everything if "driver monitor" in job.case.switched_off}
    assert {"override", "faults"} <= unwatched and "lane-keep-range" not in unwatched
    assert all("driver monitor" in all_procedures()[name].description for name in unwatched)


@pytest.mark.parametrize(
    "run_id",
    [
        pytest.param("side-force/120kmh-pull-left-hands-on", id="the guard leaves a driver to steer against a pull"),
        pytest.param("lane-keep-range/130kmh-0.3-right-dashed-laden", id="a soft car that weaves"),
        pytest.param("lane-keep-range-by-brakes/130kmh-0.3-left-dashed-empty", id="a fade starts no new drift"),
        pytest.param("esf-oncoming/100kmh-0.3-right-car-alone", id="a far vehicle whose place jumps about"),
        pytest.param("lane-keep-bends/80kmh-0.7-left-solid-empty-r250-outward-let-go", id="the guard takes over"),
        pytest.param("faults/vehicle-reversed_steering-before-the-line", id="a mirrored angle is no failed actuator"),
        pytest.param("esf-overtaken/130kmh-0.7-right-car-unmarked", id="a fast drift with no line"),
        pytest.param("stop-start/slumped", id="a weight on a swinging wheel"),
        pytest.param("stop-in-lane/130kmh", id="hands that drop from a noisy wheel"),
    ],
)
def test_the_stack_copes_with_what_is_drawn(run_id):
    (job,) = jobs([run_id], sensors="ideal")
    result = run_case(all_procedures()[job.procedure], job.case, CONFIG)
    assert [check for check in result.checks if not check.passed] == []
    assert result.drawn["noise"] > 1
