"""UN R79 Annex 8 3.6 (RMF) and 3.3.6 (ESF type c), from the collapse on."""

from itertools import groupby

import pytest
from stop_runs import run_shipped

from lanewarden.signals import StopPhase

TESTS = {
    "rmf-in-lane": ("slowest lane", 0),
    "rmf-a": ("shoulder", 2),
    "rmf-b": ("other lane", 0),
    "esf-c-clear": ("shoulder", 3),
    "esf-c-critical": ("other lane", 0),
}


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.long
def test_with_ideal_sensors(name):
    run_shipped(name).ends(*TESTS[name])


@pytest.mark.long
def test_scenario_a_with_the_camera():
    run_shipped("rmf-a", "camera").ends(*TESTS["rmf-a"])


@pytest.mark.long
@pytest.mark.parametrize("name", TESTS)
def test_with_the_camera_through_the_real_nodes(name):
    run_shipped(name, "camera", "ros").ends(*TESTS[name])


def test_the_demo_tells_its_story():
    demo = run_shipped("demo")
    demo.ends("shoulder", 2)
    phases = [phase for phase, _ in groupby(request.phase for request in demo.requests) if phase.intervening]
    assert phases[:3] == [StopPhase.IN_LANE, StopPhase.INDICATING, StopPhase.CHANGING]
    waiting = next(request.gap for request in demo.requests if "a faster vehicle" in request.reason)
    assert waiting.seen < waiting.needed
    assert (waiting.a, waiting.b, waiting.c, waiting.paragraph) == (3.7, 0.0, 0.5, "5.1.6.3.6.6.1")
