"""Drives a stop and judges it."""

from dataclasses import dataclass
from pathlib import Path

from lanewarden.config import change_config, load_config
from lanewarden_lab.assess.capture import capture
from lanewarden_lab.assess.model import Run
from lanewarden_lab.assess.procedures.stops import ON_REQUEST
from lanewarden_lab.assess.trace import Trace
from lanewarden_lab.harness.closed_loop import drive
from lanewarden_lab.measure.campaigns.stops import judge_stop
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import load_scenario, make_scenario


@dataclass
class Stopped:
    trace: Trace
    requests: list
    missed: list
    figures: dict

    def said(self, words):
        return any(words in request.reason for request in self.requests)

    def times(self, phase):
        return [float(t) for t, each in zip(self.trace.t, self.requests, strict=True) if each and each.phase is phase]

    def first(self, phase):
        return self.times(phase)[0]

    def ends(self, place, lane_changes=None):
        assert self.missed == []
        assert not self.figures["contact"]
        assert self.figures["place"] == place, self.figures
        assert lane_changes in (None, self.figures["lane_changes"])


def run_scenario(scenario, config, sensors="ideal", backend="process", params=None, linger=0.3):
    """The judges hold every stop to the gap rule of the RMF."""
    requests = []

    def cycles():
        for cycle in drive(scenario, config, sensors, backend):
            requests.append(cycle.snapshot.stop)
            yield cycle

    trace = capture(cycles(), linger)
    result = judge_stop(
        "test", Run(trace, params or {}, change_config(config, {"rmf": {"rule": "rmf"}}), Road(scenario.road))
    )
    return Stopped(trace, requests, [check for check in result.checks if not check.passed], result.params)


def run(lanes=2, lane=None, speed=100, road=None, rmf=None, profile="car", then=(), linger=0.3, params=None, **keys):
    config = load_config(profile, overrides={"rmf": rmf or {}})
    keys |= {"road": {"lanes": lanes} | (road or {}), "ego": {"lane": lane or lanes, "speed_kmh": speed}}
    scenario = make_scenario({"duration": 90, "driver": [*ON_REQUEST, *then]} | keys, config)
    return run_scenario(scenario, config, params=params, linger=linger)


def run_shipped(name, sensors="ideal", backend="process"):
    config = load_config(overrides={"rmf": {"rule": "esf-c" if name.startswith("esf-c") else "rmf"}})
    scenario = load_scenario(Path(name), config)
    collapse = next(action.at for action in scenario.driver if action.unresponsive)
    return run_scenario(scenario, config, sensors, backend, {"cause": "collapse", "cause_at": collapse})
