"""The fault matrix covers the safety concept, a sample of it passes, and it catches a stack that is broken."""

from collections import defaultdict
from dataclasses import replace

import pytest

from lanewarden.checks import actuators, noise, screen
from lanewarden.config import load_config
from lanewarden.fault_table import SINGLE_FAULTS
from lanewarden.gate import fallback, gate, limiter
from lanewarden.signals import Steering
from lanewarden_lab.assess.procedures.faults import PROCEDURES
from lanewarden_lab.assess.running import run_case

(MATRIX,) = PROCEDURES
CONFIG = load_config()
CASES = {case.name: case for case in MATRIX.cases(CONFIG)}


def missed(name):
    return {check.criterion for check in run_case(MATRIX, CASES[name], CONFIG).checks if not check.passed}


def test_every_row_is_injected_in_every_phase_and_in_the_quick_run():
    phases = defaultdict(set)
    for case in CASES.values():
        phases[case.params["fault"]].add(case.params["during"])
    rows = {fault.id for fault in SINGLE_FAULTS}
    assert set(phases) == rows == {case.params["fault"] for case in CASES.values() if case.quick}
    assert all(each >= {"idle", "correction", "lane change", "stop"} for each in phases.values())
    assert len(CASES) == len(list(MATRIX.cases(CONFIG)))


@pytest.mark.parametrize(
    "name",
    [
        *(f"{sensor}-frozen-idle" for sensor in ("camera", "vehicle", "controls", "objects")),
        *(f"{sensor}-lost-idle" for sensor in ("road", "status", "cabin", "adapter")),
        "camera-mirrored-on-the-line",
        "vehicle-out_of_order-correction",
        "vehicle-zero_speed-stop",
        "vehicle-reversed_speed-stop",
        "vehicle-reversed_yaw_rate-idle",
        "vehicle-reversed_yaw_rate-before-the-line",
        "vehicle-reversed_steering-correction",
        "controls-implausible-standstill",
        "objects-nan-before-the-line",
        "lane_keep-hung-correction",
        "rmf_planner-killed-standstill",
        "command_gate-hung-correction",
        "command_gate-killed-standstill",
        "steering-lost-correction",
        "steering-lost-on-the-line",
        "steering-stuck-before-the-line",
        "brakes-weak-stop",
        "clock_jump--3600-on-the-line",
        "clock_jump-3600-standstill",
        "cpu-starved-delay-0.5-stop",
    ],
)
@pytest.mark.long
def test_a_sample_passes(name):
    assert missed(name) == set()


@pytest.mark.parametrize(
    ("owner", "attribute", "broken", "name", "criterion"),
    [
        (gate.CommandGate, "_faults", lambda *_: [], "objects-lost-idle", "SD3.lamp"),
        (gate.CommandGate, "_faults", lambda *_: ["always"], "objects-lost-idle", "SD3.no_lamp"),
        (noise, "_CHANCE", 0.0, "vehicle-frozen-correction", "SD3.faded"),
        (limiter, "FADE_TIME", 0.01, "lane_keep-killed-correction", "SD3.fade"),
        (fallback.FallbackStop, "begin", lambda *_: None, "rmf_planner-killed-stop", "SD3.unbroken"),
        (fallback, "Steering", lambda _, torque: Steering(0.0, torque), "rmf_planner-killed-stop", "SD3.corridor"),
        (fallback, "FIRM_DECEL", 6.0, "steering-lost-stop", "SD3.braking"),
        (fallback.FallbackStop, "lose_steering", lambda _: None, "steering-lost-on-the-line", "SD3.paved"),
        (actuators, "_LEAST_SHARE", 0.0, "brakes-weak-stop", "SD3.lamp"),
        (screen.ranges, "CONTROL_RANGES", {"steering_torque": (-1e9, 1e9)}, "controls-implausible-stop", "SD3.at_rest"),
    ],
    ids=lambda value: value if isinstance(value, str) and "SD3" in value else "",
)
def test_the_judges_catch_a_broken_stack(monkeypatch, owner, attribute, broken, name, criterion):
    monkeypatch.setattr(owner, attribute, broken)
    assert criterion in missed(name)


@pytest.mark.parametrize("at", [7.4, 7.7, 8.0, 8.6])
@pytest.mark.long
def test_a_coach_that_loses_its_gate_near_the_line_settles_on_one_lane(at):
    coach = load_config("coach")
    case = next(case for case in MATRIX.cases(coach) if case.name == "command_gate-hung-on-the-line")
    scenario = case.scenario | {"faults": [{"at": at, "command_gate": "hung"}]}
    case = replace(case, scenario=scenario, params={**case.params, "cause_at": at, "cause_until": 99})
    assert [check for check in run_case(MATRIX, case, coach).checks if not check.passed] == []
