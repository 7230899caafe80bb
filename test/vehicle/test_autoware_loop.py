"""The Autoware adapter against the simulator, over DDS."""

from functools import partial

import pytest
from vehicle_models import AutowareCar
from vehicle_rig import GUARDED, assert_guarded, at_rest, least_dtlm, open_rig

from lanewarden.config import load_config
from lanewarden.signals import Availability, Side, StopPhase

AUTONOMOUS, STEER_ONLY, MANUAL = AutowareCar.AUTONOMOUS, AutowareCar.STEER_ONLY, AutowareCar.MANUAL
TRIAL = [STEER_ONLY, MANUAL, AUTONOMOUS, MANUAL]
DRIFT = {"side": "left", "lateral_speed": 0.5}


@pytest.fixture
def autoware_rig(dds, stand_ins):
    def start(keys, car=AutowareCar, **adapter):
        config = load_config(overrides={"adapter": {"type": "autoware", **adapter}})
        return open_rig(config, keys, car, stand_ins)

    return start


def test_a_correction_and_then_an_unresponsive_driver_is_stopped_on_the_shoulder(autoware_rig):
    keys = {
        "ego": {"lane": 1, "speed_kmh": 70},
        "driver": [{"at": 1.5, "drift": DRIFT}],
        "traffic": [{"lane": 2, "gap": -20, "speed_kmh": 80}],
    }
    with autoware_rig(keys, objects=[{"type": "autoware", "topic": "/objects"}]) as rig:
        shadow = rig.run(1.4)[-1].stack
        assert (rig.car.heard, rig.car.requests) == (0, [])
        (other,) = shadow.objects.objects
        assert (other.y, other.vx) == (pytest.approx(3.65, abs=0.4), pytest.approx(80 / 3.6, abs=0.1))
        assert rig.call("arm").success
        assert rig.car.requests == TRIAL
        rig.car.jabs, rig.car.requests = 0, []

        drift = rig.run(25, until=lambda step: step.stack.stop.phase.intervening)
        assert rig.car.requests[:2] == [STEER_ONLY, MANUAL] and not rig.car.jabs
        assert 0 < least_dtlm(drift) < 0.6
        assert drift[-1].stack.driver.availability is Availability.UNAVAILABLE

        stop = rig.run(40, until=at_rest) + rig.run(0.3)
        assert rig.car.mode == AUTONOMOUS and rig.car.last["control"].longitudinal.velocity == 0
    assert any(step.obeyed.indicator is Side.RIGHT for step in stop)
    assert at_rest(stop[-1]) and stop[-1].truth.lane == 0 and stop[-1].obeyed.hazards
    assert not any(step.stack.warnings.failure for step in drift + stop)


def test_the_guard_asks_for_the_wheel_and_then_for_the_pedals(autoware_rig):
    with autoware_rig(GUARDED, objects=[{"type": "autoware", "topic": "/objects"}]) as rig:
        assert_guarded(rig)
        assert rig.car.requests == [*TRIAL, STEER_ONLY, AUTONOMOUS]


def test_a_refusal_lights_the_lamp_and_the_driver_can_take_a_stop_over(autoware_rig):
    keys = {
        "ego": {"speed_kmh": 70},
        "driver": [{"at": 1, "unresponsive": True}, {"at": 5, "steer": {"torque": 3, "duration": 0.5}}],
    }
    with autoware_rig(keys) as rig:
        rig.run(2)
        assert rig.call("arm").success
        rig.car.refuses = True
        rig.ask_for_a_stop()
        refused = rig.run(0.7)[-1].stack.warnings
        assert refused.failure and "refuses the mode AUTONOMOUS" in refused.reason

        rig.car.refuses = False
        granted = rig.run(1.5)[-1]
        assert granted.obeyed.controls_speed and not granted.stack.link.fault

        rig.run(1.5, until=lambda _: rig.car.mode == MANUAL)
        after = rig.run(3)
    assert after[25].stack.stop.phase is StopPhase.IDLE
    assert not any(step.obeyed.steering_source for step in after)


@pytest.mark.parametrize("lost", ["gate", "vehicle", "adapter"])
def test_a_stop_in_a_bend_ends_at_rest_whichever_side_is_lost(autoware_rig, lost):
    keys = {"road": {"radius": 250}, "ego": {"speed_kmh": 50}, "driver": [{"at": 2.1, "unresponsive": True}]}
    with autoware_rig(keys) as rig:
        rig.run(2)
        assert rig.call("arm").success
        rig.ask_for_a_stop()
        rig.run(1)
        rig.gate_alive, rig.car.silent = lost != "gate", lost == "vehicle"
        if lost == "adapter":
            rig.kill_adapter()
        rest = rig.run(1)
        assert rest[-1].stack.warnings.failure
        if lost == "adapter":
            rig.restart_adapter()
        rest += rig.run(12, until=at_rest) + rig.run(0.5)
        assert rest[-1].stack.link.armed
    assert at_rest(rest[-1]) and least_dtlm(rest) > 0
    assert all(step.obeyed.hazards and step.obeyed.controls_speed for step in rest)


@pytest.mark.parametrize("reported", [AutowareCar.DISENGAGED, AutowareCar.VELOCITY_ONLY])
def test_any_mode_that_was_not_asked_for_is_a_take_over_even_if_it_is_latched(autoware_rig, reported):
    awake = [{"at": 4, "steer": {"torque": 3, "duration": 0.2}}, {"at": 4.2, "unresponsive": False}]
    keys = {"driver": [{"at": 1, "unresponsive": True}, *awake]}
    with autoware_rig(keys, partial(AutowareCar, latches=True, overridden=reported)) as rig:
        rig.run(2.5)
        assert rig.call("arm").success
        rig.ask_for_a_stop()
        assert rig.run(1)[-1].obeyed.controls_speed
        rig.run(1, until=lambda _: rig.car.mode == reported)
        rig.car.requests = []
        after = rig.run(2.5)
        assert set(rig.car.requests) <= {MANUAL} and rig.car.mode in (MANUAL, AutowareCar.DISENGAGED)
    assert after[25].stack.stop.phase is StopPhase.IDLE
    assert not any(step.obeyed.steering_source or step.stack.link.fault for step in after)


def test_a_vehicle_with_no_steer_only_mode_is_not_armed_until_the_config_says_so(autoware_rig):
    pacmod = partial(AutowareCar, modes=(AUTONOMOUS, MANUAL))
    keys = {"ego": {"speed_kmh": 70}, "driver": [{"at": 1.5, "drift": DRIFT}]}
    with autoware_rig(keys, pacmod) as rig:
        rig.run(1)
        refusal = rig.call("arm")
        assert not refusal.success and "set adapter.autoware.steer_only to false" in refusal.message
        assert not rig.run(1)[-1].stack.link.armed
    with autoware_rig(keys, pacmod, autoware={"steer_only": False}, start_armed=True) as rig:
        steps = rig.run(7)
        assert rig.car.requests[:3] == [AUTONOMOUS, MANUAL, AUTONOMOUS]
    assert 0 < least_dtlm(steps) < 0.6


def test_an_adapter_that_starts_armed_disarms_when_the_vehicle_refuses(autoware_rig):
    with autoware_rig({}, partial(AutowareCar, modes=(MANUAL,)), start_armed=True) as rig:
        link = rig.run(30, until=lambda step: step.stack.link and not step.stack.link.armed)[-1].stack.link
    assert not link.armed and link.fault and "refuses the mode" in link.reason
