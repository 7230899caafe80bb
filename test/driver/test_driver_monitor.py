import math
import random
from dataclasses import replace

import pytest

from lanewarden.config import load_config
from lanewarden.driver.monitor import DriverMonitor
from lanewarden.signals import Availability, CabinState, DriverControls, Eyes, LaneKeepRequest, Snapshot, VehicleState
from lanewarden.units import CYCLE

AVAILABLE, REQUEST, WARNING, UNAVAILABLE = list(Availability)[1:]


def steering(t):
    return 0.5 * math.sin(2 * t)


def inputs(t, torque=0.0, speed=25.0, eyes=None, pitch=0.0, gaze=None, corrections=0, **controls):
    return Snapshot(
        vehicle=VehicleState(t, speed),
        controls=DriverControls(t, torque, **controls),
        cabin=None if eyes is None else CabinState(t, eyes, head_pitch=pitch, gaze_yaw=gaze),
        lane_keep=LaneKeepRequest(t, unanswered_corrections=corrections),
    )


def watch(script, seconds, monitor=None, start=0.0, **driver):
    monitor = monitor or DriverMonitor(load_config(overrides={"driver": driver}))
    times = (start + cycle * CYCLE for cycle in range(round(seconds / CYCLE)))
    return [monitor.update(t, script(t)) for t in times]


def first(states, availability):
    return next((state.stamp for state in states if state.availability is availability), None)


def seen(states):
    return {state.availability for state in states}


@pytest.mark.parametrize("rest", [{}, {"torque": 2.5}, {"accelerator": 0.4}, {"hands_on": True}])
def test_a_collapse_is_asked_then_warned_then_confirmed_whatever_the_body_rests_on(rest):
    noise = random.Random(1)

    def script(t):
        keys = {"torque": steering(t)} if t < 5 else {"torque": 0.0} | rest
        return inputs(t, **keys | {"torque": keys["torque"] + noise.gauss(0, 0.03)})

    states = watch(script, 25)
    assert 5 < first(states, REQUEST) < first(states, WARNING) <= first(states, UNAVAILABLE) - 5
    assert first(states, UNAVAILABLE) <= 5 + 15
    assert all(state.reason for state in states)


@pytest.mark.parametrize("torque", [0.17, 0.18, 0.19, 0.38, 0.39, 0.4, 0.6])
def test_noise_on_a_resting_body_does_not_put_the_stop_off(torque):
    noise = random.Random(3)
    states = watch(lambda t: inputs(t, torque * min(1, max(0, t - 1) / 0.7) + noise.gauss(0, 0.03)), 17)
    assert states[-1].availability is UNAVAILABLE


@pytest.mark.parametrize(
    "script",
    [
        lambda t: inputs(t, steering(t)),
        lambda t: inputs(t, accelerator=0.3 + 0.1 * math.sin(t)),
        lambda t: inputs(t, None, hands_on=True),
        lambda t: inputs(t, speed=0.0, eyes=Eyes.CLOSED, brake=0.3),
        lambda t: inputs(t, steering(t), eyes=Eyes.CLOSED if t % 2 < 0.3 else Eyes.OPEN),
        lambda t: inputs(t, steering(t), eyes=Eyes.NO_FACE, seat_occupied=False, belt_fastened=False),
    ],
    ids=["steering", "pedal", "touch only", "red light", "blinks", "faulty camera and seat"],
)
def test_a_present_driver_is_left_alone(script):
    assert seen(watch(script, 40)) == {AVAILABLE}


@pytest.mark.parametrize(
    ("script", "absent"),
    [
        (lambda t: replace(inputs(t), controls=None), "no driver controls"),
        (lambda t: replace(inputs(t), controls=DriverControls(-5.0, 0.0)), "no driver controls"),
        (lambda t: inputs(t, None, accelerator=0.0, brake=0.0), "no steering torque"),
        (lambda t: inputs(t, math.nan), "no steering torque"),
        (lambda t: inputs(t, None, eyes=Eyes.NO_FACE), "no cabin camera that sees"),
        (lambda t: replace(inputs(t), vehicle=None), "no vehicle state"),
    ],
)
def test_a_missing_input_is_named_and_never_taken_for_a_collapse(script, absent):
    states = watch(script, 30)
    assert seen(states) == {Availability.UNKNOWN}
    assert absent in states[-1].reason


def test_closed_eyes_confirm_within_nine_seconds_even_with_a_hand_on_the_wheel():
    states = watch(lambda t: inputs(t, steering(t), eyes=Eyes.CLOSED if t >= 3 else Eyes.OPEN), 15)
    assert first(states, WARNING) + 5 <= first(states, UNAVAILABLE) <= 3 + 8.5
    assert "eyes closed" in states[-1].reason


def test_eyes_that_cannot_be_seen_leave_it_to_the_controls():
    blind, without = (watch(lambda t, eyes=eyes: inputs(t, eyes=eyes), 16) for eyes in (Eyes.NOT_VISIBLE, None))
    assert first(blind, UNAVAILABLE) == first(without, UNAVAILABLE) > 14
    assert "eyes not visible" in blind[0].reason


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"eyes": Eyes.NO_FACE}, "face lost"),
        ({"eyes": Eyes.NOT_VISIBLE, "pitch": 0.7}, "head down"),
        ({"eyes": Eyes.OPEN, "gaze": -0.7}, "looking away"),
        ({"seat_occupied": False}, "seat empty"),
        ({"belt_fastened": False}, "belt open"),
        ({"corrections": 2}, "repeated corrections"),
    ],
)
def test_a_second_sign_shortens_the_wait_but_not_the_warning(keys, reason):
    states = watch(lambda t: inputs(t, **keys), 15)
    assert 0.5 < first(states, REQUEST) < first(states, WARNING) < 6
    assert first(states, UNAVAILABLE) >= first(states, WARNING) + 5
    assert reason in states[-1].reason


def test_open_eyes_and_a_resting_hand_earn_more_time_but_not_for_ever():
    assert 30 < first(watch(lambda t: inputs(t, 0.5, eyes=Eyes.OPEN), 40), UNAVAILABLE) < 36


def test_a_nudge_answers_the_warning_but_only_a_distinct_action_ends_the_stop():
    answered = watch(lambda t: inputs(t, 0.6 if 13 < t < 13.5 else 0.0), 19)
    assert WARNING in seen(answered)
    assert answered[-1].availability is AVAILABLE
    late = watch(
        lambda t: inputs(t, 5.0 if t > 25 else steering(t) if t > 15 else 0.0, eyes=Eyes.OPEN if t > 15 else None), 26
    )
    assert seen(state for state in late if 15 < state.stamp < 25) == {UNAVAILABLE}
    assert late[-1].availability is AVAILABLE


@pytest.mark.parametrize("resume", [100.0, 0.0])
def test_a_pause_or_a_loop_in_time_is_no_unanswered_warning(resume):
    monitor = DriverMonitor(load_config())
    assert watch(inputs, 12, monitor)[-1].availability is WARNING
    assert seen(watch(inputs, 5, monitor, start=resume)) == {AVAILABLE}


@pytest.mark.parametrize(("pressed", "stops"), [((1, 3.1), True), ((1, 2.9), False), ((0, 9), False)])
def test_the_stop_button_must_be_held_and_not_stuck(pressed, stops):
    states = watch(lambda t: inputs(t, steering(t), stop_button=pressed[0] <= t < pressed[1]), 6, enabled=False)
    assert (states[-1].availability is UNAVAILABLE) == stops


@pytest.mark.parametrize(("delay", "stops"), [(None, False), (0.4, False), (0.5, True), (4.9, True), (5.1, False)])
def test_a_requested_stop_needs_arming_and_a_timely_confirmation(delay, stops):
    monitor = DriverMonitor(load_config())
    if delay is not None:
        assert monitor.arm_stop(10 - delay)[0]
    assert monitor.confirm_stop(10)[0] == stops
    assert (monitor.update(10, inputs(10)).availability is UNAVAILABLE) == stops


def test_looks_away_add_up_across_glances_back_but_a_driver_who_steers_is_left_alone():
    def gaze(t):
        return 0.0 if t % 2 > 1.7 else 0.8

    assert first(watch(lambda t: inputs(t, eyes=Eyes.OPEN, gaze=gaze(t)), 8), WARNING) < 6.5
    assert seen(watch(lambda t: inputs(t, steering(t), eyes=Eyes.OPEN, gaze=gaze(t)), 20)) == {AVAILABLE}
