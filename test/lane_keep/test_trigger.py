"""When lane keeping acts and when it stays quiet: each threshold at its limit and one step past it."""

import pytest

from bench_inputs import CENTRED, Bench, acted
from lanewarden.signals import LaneKeepState, Side, StopPhase, StopRequest


def first_action(requests):
    return next(request for request in requests if request.steering or request.departure)


def correcting(drift=0.3, **keys):
    """A bench in the first cycle of a correction of a drift to the left."""
    bench = Bench(**keys)
    while not bench.run(0.02, drift)[0].steering:
        assert bench.position < CENTRED
    return bench


@pytest.mark.parametrize("drift", [0.1, 0.3, 0.5, 1.0, -0.1, -1.0])
@pytest.mark.parametrize("kmh", [50, 130, 180])
def test_the_latest_warning_comes_before_the_line_with_two_signals(kmh, drift):
    request = first_action(Bench(kmh=kmh, timing="late", correct=False).drift_to_line(drift))
    side = Side.LEFT if drift > 0 else Side.RIGHT
    assert request.departure is side
    assert (request.dtlm_left if drift > 0 else request.dtlm_right) > 0.1
    assert request.optical and request.acoustic


def test_the_three_timings_come_in_order():
    early, normal, late = (
        first_action(Bench(timing=name).drift_to_line()).dtlm_left for name in ("early", "normal", "late")
    )
    assert early > normal + 0.05 and normal > late + 0.05


def test_a_first_correction_is_shown_and_felt_but_not_heard():
    request = first_action(Bench().drift_to_line())
    assert request.steering and request.optical and request.haptic and not request.acoustic


@pytest.mark.parametrize(
    ("speeds", "active"),
    [
        ((47.9,), False),
        ((48,), True),
        ((48, 43), True),
        ((48, 42.9), False),
        ((40, 47.9), False),
        ((185,), True),
        ((185.1,), False),
        ((185, 190), True),
        ((185, 190.1), False),
    ],
)
def test_the_speed_range_has_hysteresis(speeds, active):
    bench = Bench()
    for bench.kmh in speeds:
        bench.run(0.02)
    assert acted(bench.drift_to_line()) == active


@pytest.mark.parametrize("flag", ["esc_active", "aebs_active", "other_steering"])
def test_it_is_quiet_while_another_system_acts_and_shows_no_lamp(flag):
    requests = Bench().drift_to_line(status={flag: True})
    assert not acted(requests)
    assert not any(request.deactivated or request.failure for request in requests)


def test_it_is_quiet_during_the_stop():
    bench = Bench()
    bench.run(1)
    request = bench.run(0.02, without={"stop": StopRequest(bench.now, StopPhase.CHANGING)})[0]
    assert request.state is LaneKeepState.SUPPRESSED


def test_the_indicator_silences_its_own_side_only():
    assert not acted(Bench().drift_to_line(0.4, indicator=Side.LEFT))
    assert acted(Bench().drift_to_line(-0.4, indicator=Side.LEFT))


@pytest.mark.parametrize(
    ("action", "memory"), [({"indicator": Side.LEFT}, 4.0), ({"steering_torque": 2.2}, 2.0)], ids=["stalk", "torque"]
)
def test_an_intention_is_remembered_for_a_while(action, memory):
    bench = Bench(alive=True)
    bench.run(1.5, **action)
    states = [request.state for request in bench.run(memory)]
    assert states[-2:] == [LaneKeepState.SUPPRESSED, LaneKeepState.READY]


@pytest.mark.parametrize(
    ("action", "lasts"),
    [
        ({"indicator": Side.LEFT}, 5.0),
        ({"indicator": Side.LEFT, "steering_torque": 1.0}, 1.2),
        ({"steering_torque": 2.6}, 1.4),
    ],
    ids=["a stuck stalk", "with a weight on the wheel", "a firm push that freezes"],
)
def test_an_intention_ends_when_the_wheel_goes_limp(action, lasts):
    bench = Bench()
    bench.run(1)
    suppressed = [request.state is LaneKeepState.SUPPRESSED for request in bench.run(8, **action)]
    assert sum(suppressed) * 0.02 == pytest.approx(lasts, abs=0.2) and not suppressed[-1]


def test_a_forgotten_indicator_stops_counting():
    states = [request.state for request in Bench(alive=True).run(24, indicator=Side.LEFT)]
    assert states[-2:] == [LaneKeepState.SUPPRESSED, LaneKeepState.READY]


@pytest.mark.parametrize(("torque", "quiet"), [(2.2, True), (2.19, False), (-2.2, False)])
def test_firm_steering_towards_the_line_is_intended(torque, quiet):
    assert acted(Bench(correct=False, alive=True).drift_to_line(steering_torque=torque)) != quiet


@pytest.mark.parametrize(
    ("pedal", "torque", "quiet"),
    [
        ({"brake": 0.4}, 0.25, True),
        ({"brake": 0.39}, 0.25, False),
        ({"accelerator": 0.9}, 0.25, True),
        ({"accelerator": 0.89}, 0.25, False),
        ({"brake": 1.0, "accelerator": 1.0}, 0.0, False),  # a foot on a pedal, and nobody steering
    ],
)
def test_a_firm_pedal_is_intended_while_the_driver_steers(pedal, torque, quiet):
    bench = Bench()
    bench.run(1)
    bench.run(0.4, steering_torque=torque)
    bench.run(0.4, steering_torque=-torque)
    assert (bench.run(0.1, steering_torque=-torque, **pedal)[-1].state is LaneKeepState.SUPPRESSED) == quiet


@pytest.mark.parametrize(("drift", "quiet"), [(1.21, True), (1.19, False)])
def test_a_swerve_is_intended_while_the_driver_steers(drift, quiet):
    bench, unmarked = Bench(correct=False), {"left": None, "right": None}
    bench.position = -0.8
    requests = [each for torque in (0.9, 0.3) for each in bench.run(0.32, lanes=unmarked, steering_torque=torque)]
    requests += [each for torque in (0.9, 0.3) * 2 for each in bench.run(0.32, drift, steering_torque=torque)]
    assert acted(requests) != quiet


def test_a_fast_drift_is_no_swerve_once_the_hands_are_off():
    bench = Bench()
    bench.position = -0.8
    bench.run(0.1, 1.0, steering_torque=-0.5)
    bench.run(0.1, 1.0, steering_torque=0.5)
    assert bench.run(1.0, 1.4)[-1].state is LaneKeepState.CORRECTING


@pytest.mark.parametrize(("torque", "cycles", "overridden"), [(2.2, 3, True), (2.2, 2, False), (2.19, 20, False)])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_push_either_way_ends_a_correction(torque, cycles, overridden, direction):
    request = correcting(override_torque=2.2).run(cycles * 0.02, 0.3, steering_torque=direction * torque)[-1]
    assert (request.state is LaneKeepState.FADING) == overridden


def test_support_fades_evenly_over_one_second():
    requests = correcting().run(1.24, 0.1, steering_torque=2.5)[2:]  # two samples may be a kick from the road
    limits = [request.steering.torque_limit for request in requests if request.steering]
    assert limits == pytest.approx([3.0 - 0.06 * cycle for cycle in range(50)])
    assert all(request.optical for request in requests[:50])


@pytest.mark.parametrize(("blind", "fading"), [(0.98, False), (1.02, True)])
def test_a_correction_bridges_a_second_without_lines(blind, fading):
    request = correcting().run(blind, 0.3, lanes={"left": None, "right": None})[-1]
    assert (request.state is LaneKeepState.FADING) == fading


def test_a_warning_lasts_from_one_to_four_seconds():
    def length(*stretches):
        bench = Bench(correct=False)
        while not bench.run(0.02, 0.1)[0].departure:
            pass
        return 1 + sum(bool(request.departure) for seconds, drift in stretches for request in bench.run(seconds, drift))

    assert length((3, -0.2)) == 50
    assert length((6, 0.08)) == 200
