"""Each criterion fails on a good run that has been spoiled in just that way."""

from dataclasses import replace

import numpy as np
import pytest
from assessed_runs import CRITERIA, good_run, missed
from broken_stacks import BROKEN, KEEP, LONG, MISCONFIGURED, OVERRIDE, REPEATED, SCENARIO_A, SCENARIO_B, WARNING

from lanewarden.config import change_config
from lanewarden_lab.assess.judges.stop_geometry import Stop
from lanewarden_lab.assess.model import Criterion
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.running import judge_run
from lanewarden_lab.sim.roads.road import Road

EXTENDED = "lane-keep-extended/90kmh-0.7-left-dashed-laden"
TIMING = "timing/72kmh-0.4-left-solid-empty-late"
MANUAL = "manual-deactivation/hold-and-restart"
LAMP = "lamp-check/stationary"
ATTENTIVE = "attentive-driving/seed-0"
ESF = "esf-c-clear/60kmh"
HAPTIC = "haptic-option/100kmh-left"
COLLAPSE = "collapses/seed-1"
NIGHT = "day-and-night/65kmh-0.2-left-solid-empty-night"
WORSE = {
    "worn_paint": "worn-paint/90kmh-0.3-left-solid-empty-wear-0.3",
    "rain": "rain/90kmh-0.3-left-solid-empty-day",
    "glare": "glare/90kmh-0.3-left-solid-empty-asphalt",
}
IN_TRAFFIC = "attentive-in-traffic/seed-0"


def columns(**changes):
    """Each new column is a function of the old one and the time, or a constant."""

    def spoil(run):
        t, old = run.trace.t, run.trace.columns
        new = {name: 0 * t + (each(old[name], t) if callable(each) else each) for name, each in changes.items()}
        return replace(run, trace=replace(run.trace, columns={**old, **new}))

    return spoil


def times(factor):
    return lambda values, t: factor * values


def first_line(run):
    return Stop(run).crossings[0].start


def at_the_line(make):
    return lambda run: make(first_line(run))(run)


def car(offset, d=1.825, faster=0.0, accel=0.0):
    def spoil(run):
        trace, flat = run.trace, 0 * run.trace.t
        other = {"s": trace["s"] + offset, "speed": trace["speed"] + faster}
        other |= {
            "d": flat + d,
            "length": flat + 4.5,
            "width": flat + 1.8,
            "accel": flat + accel,
            "lateral_speed": flat,
        }
        return replace(run, trace=replace(trace, traffic={9: other}))

    return spoil


def params(**changes):
    return lambda run: replace(run, params={**run.params, **changes})


def config(**keys):
    return lambda run: replace(run, config=change_config(run.config, keys))


def road(**changes):
    return lambda run: replace(run, road=Road(run.road.spec.model_copy(update=changes)))


def until(seconds):
    return lambda run: replace(run, trace=run.trace.between(0, seconds))


def both(*spoils):
    def spoil(run):
        for each in spoils:
            run = each(run)
        return run

    return spoil


def on_track(run):
    return replace(run, road=None)


SPOILS = [
    ("valid.speed", KEEP, columns(speed=times(1.02))),
    ("valid.drift", KEEP, params(lateral_speed=0.43)),
    ("valid.radius", KEEP, columns(lateral_accel=times(1.15))),
    ("valid.hands_off", KEEP, columns(driver_torque=0.6)),
    ("valid.turned", KEEP, until(5.6)),
    ("valid.unbroken", KEEP, columns(dtlm_right=lambda dtlm, t: np.where((t > 5.8) & (t < 6.8), np.nan, dtlm))),
    ("valid.drift_reached", EXTENDED, params(lateral_speed=0.8)),
    ("valid.warning_speed", WARNING, columns(speed=times(1.05))),
    ("valid.warning_drift", WARNING, columns(dtlm_left=lambda dtlm, t: 1.25 * dtlm)),
    ("valid.crossed", WARNING, until(4.5)),
    ("valid.long", LONG, until(9)),
    ("valid.three", REPEATED, until(40)),
    ("valid.three", REPEATED, columns(driver_torque=1.5)),
    ("valid.sound_ended", REPEATED, until(52)),
    ("valid.pushed", OVERRIDE, columns(driver_torque=0)),
    ("valid.stationary", LAMP, columns(speed=1)),
    ("valid.power_cycle", LAMP, columns(powertrain_on=1)),
    ("valid.switched_off", MANUAL, columns(lane_keep_button=0)),
    ("valid.left_lane", "intended-manoeuvres/70kmh-left-firm-steering", until(2)),
    ("valid.in_view", ATTENTIVE, columns(line_in_view=lambda seen, t: t % 10 > 1)),
    ("valid.finished", SCENARIO_A, both(until(25), on_track)),
    ("valid.acted", "stop-override/wheel-at-once", params(acts_at=1.0)),
    ("valid.blocked", SCENARIO_B, car(-60)),
    ("LK3.extended", EXTENDED, columns(dtlm_left=lambda dtlm, t: dtlm - dtlm.min() - 0.101)),
    ("LK3.dtlm", KEEP, columns(dtlm_left=lambda dtlm, t: np.where(t > 10, -0.301, dtlm))),
    ("LK3.corrections", KEEP, columns(csf=lambda on, t: on * (abs(t - 7.5) > 0.2))),
    ("LK5.lasts", KEEP, columns(optical=lambda on, t: on * (t < 7.5))),
    ("LK5.lasts", KEEP, columns(csf=lambda on, t: on * (t < 6), optical=lambda on, t: on * (t < 6.1))),
    ("LK5.at_once", KEEP, columns(optical=lambda on, t: np.roll(on, 1))),
    ("LK6.from", LONG, columns(acoustic=lambda on, t: on * (t < 15))),
    ("LK8.haptic", HAPTIC, columns(haptic=0)),
    ("LK9.angle", OVERRIDE, columns(support_torque=0, yaw_moment=500, steering_wheel_deg=times(10))),
    ("LK10.attentive", ATTENTIVE, columns(failure=lambda on, t: abs(t - 30) < 0.05)),
    ("LK18.needless", ATTENTIVE, columns(acoustic=lambda on, t: abs(t - 3) < 0.05)),
    ("LK11.lamp", MANUAL, columns(deactivated=lambda on, t: on * (t % 1 < 0.5))),
    ("LK12.back", "automatic-deactivation/trailer-gone", columns(deactivated=lambda on, t: (t > 3) & (t < 7))),
    ("LK14.warning", TIMING, columns(ldw=0, ldw_side=0)),
    ("LK15.accel", KEEP, columns(lateral_accel=lambda accel, t: accel * np.where(t > 5.6, 5, 1))),
    ("LK15.jerk", KEEP, columns(lateral_accel=lambda accel, t: accel * np.where(t > 5.6, 4.5, 1))),
    ("LK15.wheel", KEEP, columns(steering_wheel_deg=times(3.5))),
    ("LK15.return", KEEP, columns(lateral_speed=0.51)),
    ("RM1.warning", SCENARIO_A, columns(acoustic=lambda on, t: on * np.roll(on, 12))),
    ("RM2.optical", SCENARIO_A, columns(optical=lambda on, t: on * (t < 30))),
    ("RM2.hazards", SCENARIO_A, columns(hazards=lambda on, t: on * np.roll(on, 1))),
    ("RM3.stops", SCENARIO_A, columns(speed=lambda speed, t: np.maximum(speed, 0.5))),
    ("RM3.stops", SCENARIO_A, columns(rmf=0)),
    ("RM3.on_road", SCENARIO_A, columns(on_road=lambda on, t: abs(t - 30) > 0.01)),
    ("RM3.decel", SCENARIO_A, columns(accel=times(1.7))),
    ("RM3.speeding", SCENARIO_A, columns(speed=lambda speed, t: speed + (abs(t - 18) < 0.5))),
    ("RM3.holds", SCENARIO_A, columns(emergency_call=0)),
    ("RM5.direction", SCENARIO_A, params(median=True)),
    ("RM5.stays", SCENARIO_A, params(stays=True)),
    ("RM5.sensing", SCENARIO_A, params(blind_at=17)),
    ("RM6.oncoming", SCENARIO_A, road(lanes=1, two_way=True)),
    ("RM6.collision", SCENARIO_A, both(car(60, d=5.5), columns(contact=lambda on, t: t > 25))),
    ("RM7.gap", SCENARIO_A, car(-14)),
    ("RM7.gap", SCENARIO_A, car(-45, faster=16)),
    ("RM7.gap", SCENARIO_A, car(2)),
    ("RM7.braking", SCENARIO_A, car(-80, accel=-3.8)),
    ("RM7.unseen", SCENARIO_A, config(rmf={"rear_range": 14})),
    ("RM8.continuous", SCENARIO_A, at_the_line(lambda line: columns(d=lambda d, t: d + 0.4 * (t > line + 1)))),
    ("RM8.finished", SCENARIO_A, columns(dtlm_left=lambda dtlm, t: np.where(t > t[-1] - 2, -0.1, dtlm))),
    (
        "RM8.on_line",
        SCENARIO_A,
        at_the_line(
            lambda line: columns(dtlm_left=lambda dtlm, t: np.where((t > line + 1) & (t < line + 5.1), -0.1, dtlm))
        ),
    ),
    ("RM8.accel", SCENARIO_A, columns(lateral_accel=times(2))),
    ("RM9.long", SCENARIO_A, at_the_line(lambda line: columns(indicator=lambda side, t: side * (t > line - 2.9)))),
    ("RM9.indicated", SCENARIO_A, columns(indicator=times(-1))),
    ("RM9.instead", SCENARIO_A, columns(hazards=1)),
    (
        "RM9.hazards",
        SCENARIO_A,
        columns(hazards=lambda on, t: on * (t < 19), indicator=lambda side, t: -1.0 * (t >= 18)),
    ),
    ("RM9.apart", SCENARIO_A, at_the_line(lambda line: columns(d=lambda d, t: d - 0.2 * np.clip(t - line, 0, 10)))),
    ("LK19.warning", NIGHT, columns(ldw=0, ldw_side=0)),
    ("LK19.dtlm", NIGHT, columns(dtlm_right=lambda dtlm, t: dtlm - 2 * (t > 6))),
    ("LK19.steady", WORSE["rain"], columns(lane_in_view=lambda on, t: on * (abs(abs(t - 6) - 2) > 0.3))),
    ("LK19.harmless", WORSE["rain"], columns(csf=lambda on, t: on + (abs(t - 6) < 0.3))),
    *((f"LK19.{name}_warning", run_id, columns(ldw=0, ldw_side=0)) for name, run_id in WORSE.items()),
    *((f"LK19.{name}", run_id, columns(dtlm_right=lambda dtlm, t: dtlm - 2)) for name, run_id in WORSE.items()),
    ("RM10.rear", "detection-ranges/rear", config(rmf={"rear_range": 80})),
    ("RM10.front", "detection-ranges/front", config(rmf={"front_range": 150})),
    ("RM10.side", "detection-ranges/side", config(rmf={"side_range": 5})),
    ("valid.unscathed", COLLAPSE, columns(on_road=lambda on, t: t > 1)),
    ("RM13.safe", COLLAPSE, columns(on_road=lambda on, t: t < 15)),
    ("RM13.safe", COLLAPSE, columns(hazards=0)),
    ("RM13.safe", COLLAPSE, columns(rmf=lambda on, t: on * (t < t[-1] - 0.1))),
    ("RM13.safe", COLLAPSE, columns(speed=lambda speed, t: speed + 0.3)),
    ("RM14.stop", IN_TRAFFIC, columns(rmf=lambda on, t: abs(t - 9) < 0.01)),
    ("RM14.braking", IN_TRAFFIC, columns(guard_brakes=lambda on, t: abs(t - 9) < 0.01)),
    ("RM14.sounds", IN_TRAFFIC, columns(acoustic=lambda on, t: abs(abs(t - 9) - 3) < 0.2)),
    ("ES4.clear", ESF, columns(hazards=0)),
    ("ES4.gap", ESF, car(-30, d=5.475, faster=16)),
    ("ES4.unseen", ESF, config(rmf={"rear_range": 40})),
    ("ES4.braking", ESF, car(-80, d=5.475, accel=-4.1)),
]


def judged(run_id, spoil=lambda run: run):
    procedure, run = good_run(run_id, "coach" if run_id == HAPTIC else "car")
    return judge_run(procedure, "spoiled", spoil(run), "ideal")


@pytest.mark.parametrize("run_id", dict.fromkeys(run_id for _, run_id, _ in SPOILS))
def test_a_good_run_passes_and_each_spoiled_copy_does_not(run_id):
    assert (judged(run_id).status, judged(run_id).unjudged) == ("passed", [])
    for criterion, spoil in ((criterion, spoil) for criterion, each, spoil in SPOILS if each == run_id):
        result = judged(run_id, spoil)
        assert criterion in missed(result)
        assert result.status == ("invalid" if criterion.startswith("valid.") else "failed"), (criterion, missed(result))


def test_every_criterion_of_lane_keeping_and_the_stop_is_shown_to_fail():
    shown = {criterion for criterion, _, _ in SPOILS}
    shown |= {criterion for _, _, expected in (BROKEN | MISCONFIGURED).values() for criterion in expected}
    elsewhere = {"ES1", "ES2", "ES3", "ES5", "LK16", "LK17", "SD3"}
    procedures = [each for each in all_procedures().values() if not each.requirements & elsewhere]
    assert {criterion.id for each in procedures for criterion in each.criteria} - shown == set()


def test_a_criterion_means_the_same_in_every_procedure():
    assert all(CRITERIA[each.id] == each for procedure in all_procedures().values() for each in procedure.criteria)


@pytest.mark.parametrize(
    ("comparison", "verdicts"),
    [
        ("<=", [True, True, False]),
        ("<", [True, False, False]),
        (">=", [False, True, True]),
        (">", [False, False, True]),
    ],
)
def test_a_limit_is_kept_at_itself_and_one_step_either_way(comparison, verdicts):
    criterion = Criterion("LK3.x", "", "", "ours", comparison, -0.3)
    assert [criterion.check(value).passed for value in (-0.3001, 0.1 - 0.4, -0.2999)] == verdicts
    assert not criterion.check(None).passed and not criterion.check(float("nan")).passed
