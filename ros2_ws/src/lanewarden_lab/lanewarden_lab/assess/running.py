"""Drives one case, and judges one run."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lanewarden.config import Config, change_config
from lanewarden_lab.assess.capture import capture
from lanewarden_lab.assess.downsampling import thin
from lanewarden_lab.assess.model import Case, Check, Criterion, Procedure, Run
from lanewarden_lab.assess.results import RunResult, RunStatus
from lanewarden_lab.assess.trace import NotRecordedError
from lanewarden_lab.harness.closed_loop import drive, drive_unassisted
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.roads.road import Road
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.sensors.suite import SensorKind

_MOST_EVENTS = 40
_DRAWN = ("mass_factor", "stiffness_factor", "steering_delay", "steering_offset_deg", "noise")


def run_case(procedure: Procedure, case: Case, config: Config, sensors: SensorKind = "ideal") -> RunResult:
    result = judge_run(procedure, case.name, drive_case(procedure, case, config, sensors), sensors)
    keys = case.scenario.get("ego", {}) | case.scenario.get("sensors", {})
    return replace(result, switched_off=case.switched_off, drawn={name: keys[name] for name in _DRAWN if name in keys})


def drive_case(procedure: Procedure, case: Case, config: Config, sensors: SensorKind = "ideal") -> Run:
    config = change_config(config, case.config)
    scenario = make_scenario(case.scenario, config, f"{procedure.name}/{case.name}")
    trace = capture(drive(scenario, config, sensors), case.linger, procedure.probes)
    installed = install(config, scenario)
    return Run(trace, case.params, installed, Road(scenario.road), partial(drive_unassisted, scenario, installed))


def judge_run(procedure: Procedure, name: str, run: Run, sensors: SensorKind | None = None) -> RunResult:
    """`sensors` is None for a recording. A run in which nothing could be measured is invalid."""
    measured: dict[str, list[Check]] = {criterion.id: [] for criterion in procedure.criteria}
    unjudged: set[str] = set()
    for judge in procedure.judges:
        try:
            for check in judge(run):
                measured[check.criterion].append(check)
        except NotRecordedError as error:
            unjudged.add(str(error))
    checks = [min(each, key=severity) for each in measured.values() if each]
    trace = run.trace
    return RunResult(
        id=f"{procedure.name}/{name}",
        procedure=procedure.name,
        status=_status(procedure.criteria, checks),
        sensors=sensors or "recording",
        params=dict(run.params),
        checks=checks,
        unjudged=sorted(unjudged),
        series=thin(trace, procedure.plots),
        events=list(trace.events[:_MOST_EVENTS]),
        seconds=round(float(trace.t[-1] - trace.t[0]), 2),
        metres=round(float(np.nansum(trace["speed"][1:] * np.diff(trace.t))), 1) if "speed" in trace else 0.0,
    )


def severity(check: Check) -> tuple[bool, float]:
    """Sorts the worst check first."""
    return check.passed, -math.inf if check.margin is None else check.margin


def narrowed(run: RunResult, criteria: Sequence[Criterion]) -> RunResult | None:
    """The run as judged by `criteria` alone. None if it is valid, but says nothing about them."""
    checks = [check for check in run.checks if any(check.criterion == criterion.id for criterion in criteria)]
    status = _status(criteria, checks)
    return None if status == "invalid" != run.status else replace(run, checks=checks, status=status)


def _status(criteria: Sequence[Criterion], checks: list[Check]) -> RunStatus:
    conditions = {criterion.id for criterion in criteria if criterion.origin == "validity"}
    verdicts = [check.passed for check in checks if check.criterion not in conditions]
    if not verdicts or not all(check.passed for check in checks if check.criterion in conditions):
        return "invalid"
    return "passed" if all(verdicts) else "failed"
