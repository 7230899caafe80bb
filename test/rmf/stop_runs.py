"""Drives a stop and judges it."""

from dataclasses import dataclass
from pathlib import Path

from lanewarden.config import Config, load_config
from lanewarden_lab.campaigns.stop_judge import Judgement, judge
from lanewarden_lab.campaigns.stop_record import record
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.scenario import load_scenario, make_scenario
from lanewarden_lab.simulation import drive

ON_REQUEST = [{"at": 0.1, "press": {"button": "stop", "duration": 2.2}}, {"at": 2.1, "unresponsive": True}]
"""The stop begins at about 2.1 s, which saves the wait for the monitor."""


@dataclass
class Run:
    config: Config
    road: Road
    moments: list
    requests: list
    judgement: Judgement

    def said(self, words):
        return any(words in request.reason for request in self.requests)

    def first(self, phase):
        return next(
            moment.truth.t for moment, each in zip(self.moments, self.requests, strict=True) if each.phase is phase
        )

    def ends(self, place, lane_changes=None):
        assert self.judgement.findings == (), self.judgement.findings
        assert not self.judgement.hit_by_others
        assert self.judgement.place == place, self.judgement
        assert lane_changes in (None, self.judgement.lane_changes)


def run_scenario(scenario, config, sensors="ideal", backend="process", collapse=None, linger=0.3):
    road, requests = Road(scenario.road), []

    def cycles():
        for cycle in drive(scenario, config, sensors, backend):
            requests.append(cycle.snapshot.stop)
            yield cycle

    moments = record(cycles(), config, road, linger)
    return Run(config, road, moments, requests, judge(moments, config, road, collapse))


def run(lanes=2, lane=None, speed=100, road=None, rmf=None, profile="car", then=(), linger=0.3, **keys):
    config = load_config(profile, overrides={"rmf": rmf or {}})
    keys |= {"road": {"lanes": lanes} | (road or {}), "ego": {"lane": lane or lanes, "speed_kmh": speed}}
    scenario = make_scenario({"duration": 90, "driver": [*ON_REQUEST, *then]} | keys, config)
    return run_scenario(scenario, config, linger=linger)


def run_shipped(name, sensors="ideal", backend="process"):
    config = load_config(overrides={"rmf": {"rule": "esf-c" if name.startswith("esf-c") else "rmf"}})
    scenario = load_scenario(Path(name), config)
    collapse = next(action.at for action in scenario.driver if action.unresponsive)
    return run_scenario(scenario, config, sensors, backend, collapse)
