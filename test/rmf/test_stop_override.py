import pytest
from stop_runs import run

from lanewarden.signals import StopPhase

CLOSING_IN = [{"lane": 1, "gap": -25, "actions": [{"at": 5.5, "speed_kmh": 120, "accel": 4}]}]
ACTIONS = {"wheel": {"steer": {"torque": 4.5, "duration": 0.5}}, "brake": {"pedal": {"brake": 0.4, "duration": 0.5}}}


@pytest.fixture(scope="module")
def undisturbed():
    return run(speed=70, traffic=CLOSING_IN)


@pytest.mark.parametrize("action", ACTIONS)
@pytest.mark.parametrize("phase", [phase for phase in StopPhase if phase.intervening], ids=str)
@pytest.mark.long
def test_the_driver_overrides_in_every_phase(undisturbed, phase, action):
    at = undisturbed.first(phase) + 0.1
    traffic = [] if phase is StopPhase.CHANGING else CLOSING_IN
    stop = run(speed=70, traffic=traffic, then=[{"at": at} | ACTIONS[action]], duration=at + 2.5, linger=5)
    phases = [request.phase for request in stop.requests]
    assert phases[phases.index(StopPhase.IDLE, phases.index(phase)) - 1] is phase
    assert stop.said("overridden by")
    later = stop.trace.between(at + 0.62)
    assert not (later.on("rmf") | later.on("hazards")).any()


@pytest.mark.parametrize("at", [2.1, 6.5])
@pytest.mark.parametrize("slump", [{"torque": 3.0, "accelerator": 0.9}, {"torque": -3.0}])
def test_a_body_that_falls_on_the_controls_does_not_end_the_stop(at, slump):
    stop = run(then=[{"at": at, "slump": slump}])
    assert not stop.said("overridden")
    assert stop.figures["place"] == "shoulder"
