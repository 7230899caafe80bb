"""The triggers against a driver who is steering, a line that is unsure, and metres that are guessed."""

from dataclasses import replace

import numpy as np
import pytest

from bench_inputs import CENTRED, CYCLE, Bench, acted, straight_lanes
from lanewarden.config import load_config
from lanewarden.signals import LaneKeepState, Side, Snapshot, VehicleState
from lanewarden.stack.lane_keeping import LaneKeeping
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.procedures.suppression import attentive_case
from lanewarden_lab.assess.running import drive_case, judge_run
from lanewarden_lab.harness.closed_loop import drive_unassisted
from lanewarden_lab.sim.scenario import make_scenario

SPEED = 25.0


def steered_drift(drift, **keys):
    """The DTLM at the first action, under hands that work the wheel lightly all the way."""
    bench = Bench(**keys)
    bench.position = -0.4
    for stroke in range(400):
        for request in bench.run(0.3, drift, steering_torque=0.5 * (-1) ** stroke):
            if request.steering or request.departure:
                return request.dtlm_left
    return None


def replayed(path, seconds, guessed=True, change=lambda t, line: line):
    """As from a dashcam: no controls and no gyro. `path` gives the left DTLM at a time. Returns each new warning's."""
    function, warnings, last = LaneKeeping(load_config()), [], Side.NONE
    for t in np.arange(0, seconds, CYCLE).tolist():
        heading = (path(t) - path(t + CYCLE)) / CYCLE / SPEED
        lanes = straight_lanes(100 + t, CENTRED - path(t), heading, guessed=guessed)
        lanes = replace(lanes, left=change(t, replace(lanes.left, sigma=0.08 if guessed else 0.012)))
        request = function.update(100 + t, Snapshot(vehicle=VehicleState(100 + t, SPEED), lanes=lanes))
        if request.departure and not last:
            warnings.append(path(t))
        last = request.departure
    return warnings, request


def drift_from(dtlm, speed, at=2.0):
    return lambda t: dtlm - speed * max(0.0, t - at)


@pytest.mark.parametrize("drift", [0.1, 0.3, 0.5])
def test_a_driver_who_steers_is_warned_near_the_line_and_an_absent_one_sooner(drift):
    absent = next(each for each in Bench(correct=False).drift_to_line(drift) if each.departure).dtlm_left
    steering = steered_drift(drift, correct=False)
    assert 0 < steering < 0.17
    assert absent > steering + 0.12


def test_a_driver_who_steers_is_corrected_later():
    absent = next(each for each in Bench().drift_to_line(0.2) if each.steering).dtlm_left
    assert 0.05 < steered_drift(0.2) < absent - 0.15


@pytest.mark.parametrize("speed", [0.03, 0.2, 0.5, 1.0])
@pytest.mark.parametrize("habit", [0.85, 0.3])
@pytest.mark.parametrize("sigma", [0.08, 0.24])
def test_with_guessed_metres_the_warning_comes_at_the_line_and_within_the_regulations_limit(speed, habit, sigma):
    path = drift_from(habit, speed, at=4)
    (dtlm,), _ = replayed(path, 4 + (habit + 0.5) / speed, change=lambda t, line: replace(line, sigma=sigma))
    assert -0.23 < dtlm < 0.15


@pytest.mark.parametrize("habit", [0.25, 0.05, -0.15])
def test_a_camera_far_off_the_centre_line_gives_no_warning(habit):
    assert replayed(lambda t: habit + 0.15 * np.sin(t), 30)[0] == []


def test_a_car_that_rides_the_line_is_warned_once():
    assert len(replayed(lambda t: max(0.85 - 0.3 * t, -0.15) + 0.08 * np.sin(1.5 * t), 25)[0]) == 1


def test_a_car_that_is_recentring_is_not_warned():
    assert replayed(lambda t: min(-0.1 + 0.4 * t, 0.85), 4, guessed=False)[0] == []


def test_a_line_that_turns_up_beside_the_wheel_is_not_warned_of():
    def stripe(t, line):
        return replace(line, offset=line.offset - 0.9) if t > 3 else line

    assert replayed(lambda t: 0.85, 6, change=stripe)[0] == []


@pytest.mark.parametrize("doubtful", [False, True])
def test_a_doubtful_line_neither_warns_nor_steers(doubtful):
    bench, requests = Bench(), []
    while bench.position < CENTRED + 0.3:
        left = straight_lanes(0.0, bench.position + 0.3 * CYCLE, 0.3 / 20).left
        requests += bench.run(CYCLE, 0.3, lanes={"left": replace(left, doubtful=doubtful)})
    assert acted(requests) != doubtful


def test_a_car_over_the_line_is_not_said_to_be_in_lane():
    _, request = replayed(lambda t: max(0.85 - 0.5 * t, -0.8), 12)
    assert request.state is LaneKeepState.READY
    assert request.reason.startswith("over the left line")


def test_the_wandering_driver_has_the_spread_the_side_and_the_bends_that_are_asked_for():
    wander = {"spread": 0.25, "favours": 0.2, "cuts_bends": 0.1}
    keys = {"duration": 240, "road": {"radius": 500}, "ego": {"speed_kmh": 90}, "driver": [{"at": 0, "wander": wander}]}
    config = load_config()
    aside = [(each.dtlm_right - each.dtlm_left) / 2 for each in drive_unassisted(make_scenario(keys, config), config)]
    assert 0.2 < np.std(aside) < 0.3
    assert np.mean(aside) == pytest.approx(0.2 + 0.1 * 25**2 / 500, abs=0.12)


@pytest.mark.parametrize(("drift", "needless"), [(None, 1), ({"side": "right", "lateral_speed": 0.5}, 0)])
def test_the_judge_tells_a_needless_alarm_from_one_for_a_real_departure(drift, needless):
    config, procedure = load_config(), all_procedures()["attentive-driving"]
    script = [{"at": 1, "drift": drift, "speed_kmh": 90}]
    case = replace(attentive_case(config, 0, 100), scenario={"duration": 6, "driver": script})
    run = drive_case(procedure, case, config)
    run.trace["optical"][150:160] = 1
    checks = {check.criterion: check.measured for check in judge_run(procedure, case.name, run).checks}
    assert checks["LK18.needless"] == needless
