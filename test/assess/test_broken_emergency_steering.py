"""The campaign's runs catch broken emergency steering, gust correction and correction by braking."""

import math

import pytest
from assessed_runs import find, missed, patched, reads, sends

from lanewarden.config import load_config
from lanewarden.signals import DriverControls, Objects, VehicleState
from lanewarden_lab.assess.procedures.drifts import vary
from lanewarden_lab.assess.running import run_case

LANE_CHANGE = "esf-lane-change/50kmh-0.4-right-motorcycle"
OBSTACLE = "esf-obstacle/70kmh-0.30-left-obstacle"
CROWDED = "esf-crowded/90kmh-0.6-left-car"
BY_BRAKES = "lane-keep-by-brakes/72kmh-0.5-right-solid-empty"
OVERRIDE_BRAKES = "override-by-brakes/65kmh-left-against"

BLIND = reads(Objects, objects=())
OVERSTEPS = patched("esf.corridor.RESERVE", -0.5, "esf.evasion.CLEARANCE", 1.5)
NUMB = reads(DriverControls, steering_torque=0.0)

BROKEN = {
    "blind to a motorcycle": (LANE_CHANGE, [BLIND], {"ES1.steers", "ES1.clearance"}),
    "blind to an obstacle": (OBSTACLE, [BLIND], {"ES2.steers", "ES2.clearance"}),
    "too little clearance": (OBSTACLE, [patched("esf.evasion.CLEARANCE", 0.1)], {"ES2.clearance"}),
    "steers over the marking": (CROWDED, [OVERSTEPS], {"ES3.markings"}),
    "steers too far with no marking": ("esf-obstacle/70kmh-0.15-left-car-unmarked", [OVERSTEPS], {"ES3.offset"}),
    "leaves the car on the line": (
        LANE_CHANGE,
        [patched("esf.corridor.RESERVE", -0.6, "esf.corridor._REST", -0.5, "esf.evasion.LONGEST", 0.1)],
        {"ES3.back"},
    ),
    "swerves where it cannot pass": (
        "esf-blocked/100kmh-1.00-right-car",
        [patched("esf.threats._hindrance", lambda *_: None)],
        {"ES2.no_swerve"},
    ),
    "no warning where it cannot pass": ("esf-blocked/100kmh-1.00-right-car", [BLIND], {"ES2.warning"}),
    "steers in silence": (OBSTACLE, [sends("warnings", acoustic=False)], {"ES5.warning"}),
    "cannot be overridden": ("esf-override/50kmh-0.30-left-obstacle-against", [NUMB], {"ES5.force"}),
    "nervous in traffic": ("esf-dense-traffic/seed-0", [patched("esf.threats._GRAZING", 2.2)], {"ES1.quiet"}),
    "no yaw rate to see a gust by": (
        "side-force/120kmh-gust-left-hands-on",
        [reads(VehicleState, yaw_rate=None)],
        {"LK17.share"},
    ),
    "counters unseen": ("split-grip/80kmh-ice-right-hands-off", [sends("warnings", optical=False)], {"LK17.counters"}),
    "a feeble answer to split grip": (
        "split-grip/80kmh-ice-right-hands-off",
        [sends("command", torque_limit=0.1)],
        {"LK17.share"},
    ),
    "feeble brakes": (BY_BRAKES, [patched("control.yaw_brake.MAX_ACCEL", 0.1)], {"LK16.lk3_dtlm"}),
    "steers and does not brake": (BY_BRAKES, [sends("command", yaw_moment=0.0)], {"LK16.brakes"}),
    "brakes that let go late": (
        OVERRIDE_BRAKES,
        [
            NUMB,
            patched(
                "control.brake_release.OVERRIDE_ANGLE",
                math.radians(40),
                "control.brake_release.RELEASED_ANGLE",
                math.radians(45),
            ),
        ],
        {"LK16.lk9_angle"},
    ),
}


def result_of(run_id, **scenario):
    config = load_config()
    procedure, case = find(run_id, config)
    return run_case(procedure, vary(case, scenario=scenario), config)


@pytest.mark.parametrize("defect", BROKEN)
def test_a_broken_stack_is_caught(defect, monkeypatch):
    run_id, breakages, expected = BROKEN[defect]
    for breaks in breakages:
        breaks(monkeypatch)
    result = result_of(run_id)
    assert result.status == "failed", missed(result)
    assert expected <= missed(result)


@pytest.mark.parametrize("run_id", sorted({run_id for run_id, _, _ in BROKEN.values()}))
@pytest.mark.long
def test_the_sound_stack_passes_the_same_run(run_id):
    result = result_of(run_id)
    assert result.status == "passed", missed(result)


def test_leaving_the_road_is_caught(monkeypatch):
    obstacle = {"kind": "obstacle", "offset": 1.25, "gap": 100}
    road = {"lanes": 1, "shoulder": 0, "markings": {"nearside": "none"}}
    keys = {"road": road, "ego": {"lane": 1}, "traffic": [obstacle]}
    assert result_of(OBSTACLE, **keys).status == "passed"
    OVERSTEPS(monkeypatch)
    assert "ES3.road" in missed(result_of(OBSTACLE, **keys))


def test_a_second_intervention_without_markings_is_caught(monkeypatch):
    drifts = [{"at": at, "drift": {"side": "right", "distance": way}} for at, way in ((1, 1.8), (15, 1.0))]
    other = {"lane": 3, "gap": 0, "pace": "ego", "actions": drifts}
    keys = {"duration": 18, "road": {"markings": {"between": "none"}}, "traffic": [other]}
    assert "ES3.single" not in missed(result_of(CROWDED, **keys))
    patched("esf.emergency_steering.EmergencySteering._restraint", lambda *_: None)(monkeypatch)
    assert "ES3.single" in missed(result_of(CROWDED, **keys))
