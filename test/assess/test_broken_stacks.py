"""The campaign's own runs catch a broken stack, each under the right paragraph."""

from dataclasses import replace

import pytest
from assessed_runs import CRITERIA, find, missed, sends
from broken_stacks import BROKEN, MISCONFIGURED

from lanewarden.config import load_config
from lanewarden.rmf import gap
from lanewarden.rmf.clearance import Clearance
from lanewarden.signals import Side, StopPhase
from lanewarden_lab.assess.judges.stop_geometry import Stop
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.procedures.stops import stop_case
from lanewarden_lab.assess.running import drive_case, run_case


def assert_caught(run_id, config, expected):
    result = run_case(*find(run_id, config), config)
    assert result.status == "failed", missed(result)
    assert set(expected) <= missed(result)
    for criterion, paragraph in expected.items():
        assert paragraph in CRITERIA[criterion].paragraph
        assert paragraph or CRITERIA[criterion].origin == "ours"


@pytest.mark.parametrize("defect", BROKEN)
def test_a_broken_stack_is_caught(defect, monkeypatch):
    run_id, breakages, expected = BROKEN[defect]
    for breaks in breakages if isinstance(breakages, list) else [breakages]:
        breaks(monkeypatch)
    assert_caught(run_id, load_config(), expected)


@pytest.mark.parametrize("defect", MISCONFIGURED)
def test_a_bad_setting_is_caught(defect):
    run_id, keys, expected = MISCONFIGURED[defect]
    assert_caught(run_id, load_config(overrides=keys), expected)


def test_b_always_zero_is_caught_where_the_right_b_passes(monkeypatch):
    """Both planners go by the bare rule and indicate too briefly to announce the change. Only B tells them apart."""
    behind = Clearance._behind

    def bare_rule(self, other, arrival, *arguments):
        needed = gap.required_gap(gap.Rule.RMF, self._target.kind, arrival.speed, other.speed, self._limit).gap
        return replace(behind(self, other, arrival, *arguments), needed=needed)

    def changing(seen):
        return seen.stop is not None and seen.stop.phase is StopPhase.CHANGING

    monkeypatch.setattr(Clearance, "_behind", bare_rule)
    sends("command", indicator=lambda seen: seen.command.indicator if changing(seen) else Side.NONE)(monkeypatch)
    config, procedure = load_config(), all_procedures()["stop-gaps"]
    ours, excess = 20.0, 15.0
    at_the_line = Stop(drive_case(procedure, stop_case(config, "empty", 72, duration=12), config)).crossings[0].start
    between = excess * 0.2 + excess**2 / (2 * 3.7) + ours * 0.5
    traffic = [{"lane": 1, "gap": -between - excess * at_the_line, "speed_kmh": 3.6 * (ours + excess)}]
    case = stop_case(config, "between", 72, traffic=traffic, duration=12)

    assert "RM7.gap" not in missed(run_case(procedure, case, config))
    monkeypatch.setattr(gap, "REACTION_TIME", 0.0)
    (check,) = (check for check in run_case(procedure, case, config).checks if check.criterion == "RM7.gap")
    assert -excess * 0.4 < check.margin < 0
    assert CRITERIA["RM7.gap"].paragraph.startswith("RMF 5.1.6.3.6.6.1")
