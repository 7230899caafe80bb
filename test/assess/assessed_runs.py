"""Single runs of the campaign, and ways to break the stack that drives them."""

from dataclasses import replace
from functools import cache

from lanewarden.config import load_config
from lanewarden.stack import Stack
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.running import drive_case

CRITERIA = {each.id: each for procedure in all_procedures().values() for each in procedure.criteria}


def find(run_id, config):
    name, case_name = run_id.split("/")
    procedure = all_procedures()[name]
    (case,) = (case for case in procedure.cases(config) if case.name == case_name)
    return procedure, case


@cache
def good_run(run_id, profile="car"):
    config = load_config(profile)
    procedure, case = find(run_id, config)
    return procedure, drive_case(procedure, case, config)


def missed(result):
    return {check.criterion for check in result.checks if not check.passed}


def patched(*targets_and_values):
    def breaks(monkeypatch):
        for target, value in zip(targets_and_values[::2], targets_and_values[1::2], strict=True):
            monkeypatch.setattr(f"lanewarden.{target}", value)

    return breaks


def sends(signal, **changes):
    """A stack whose `command` or `warnings` have other values. A function of the snapshot may stand for a value."""

    def breaks(monkeypatch):
        step = Stack.step

        def broken(self, *arguments):
            snapshot = step(self, *arguments)
            values = {name: value(snapshot) if callable(value) else value for name, value in changes.items()}
            return replace(snapshot, **{signal: replace(getattr(snapshot, signal), **values)})

        monkeypatch.setattr(Stack, "step", broken)

    return breaks


def reads(kind, **changes):
    """A stack that reads other values in each signal of this kind."""

    def breaks(monkeypatch):
        step = Stack.step

        def broken(self, now, sensed, frame=None):
            return step(self, now, [replace(s, **changes) if isinstance(s, kind) else s for s in sensed], frame)

        monkeypatch.setattr(Stack, "step", broken)

    return breaks
