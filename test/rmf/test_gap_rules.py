import csv
import json

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from lanewarden.control.kinematics import braking_needed, gap_used
from lanewarden.errors import InputError
from lanewarden.rmf.gap import Rule, TargetLane, required_gap
from lanewarden.units import KMH
from lanewarden_lab.cli.app import app

STEP = 0.002
speeds = st.floats(1, 50)
steady = settings(deadline=None, derandomize=True, database=None, max_examples=60)


def least_gap(gap, front, rear, front_decel=0.0, front_final=0.0, reaction=0.0, rear_decel=0.0):
    """Step two cars forward until the rear one stands."""
    least, t = gap, 0.0
    while rear > 0 and t < 60:
        new_front = max(min(front, front_final), front - front_decel * STEP)
        new_rear = max(0.0, rear - rear_decel * min(STEP, max(0.0, t + STEP - reaction)))
        gap += (front + new_front - rear - new_rear) / 2 * STEP
        front, rear, t, least = new_front, new_rear, t + STEP, min(least, gap)
    return least


def test_every_worked_case_matches_to_a_centimetre(data_dir):
    with (data_dir / "gap-cases.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        ego, rear, limit = (float(row[key]) * KMH if row[key] else None for key in ("ego_kmh", "rear_kmh", "limit_kmh"))
        needed = required_gap(Rule(row["rule"]), TargetLane(row["lane"]), ego, rear, limit, row["announced"] == "true")
        assert needed.gap == pytest.approx(float(row["required_gap_m"]), abs=0.01), row


@steady
@given(speeds, st.floats(0.01, 30), st.sampled_from(TargetLane), st.booleans())
def test_the_rmf_gap_is_just_enough_for_a_car_that_brakes_at_a(ego, excess, lane, announced):
    gap = required_gap(Rule.RMF, lane, ego, ego + excess, 36, announced).gap
    left = least_gap(gap, ego, ego + excess, reaction=0.0 if announced else 0.4, rear_decel=3.7)
    assert left == pytest.approx(ego * (1.0 if lane is TargetLane.FASTER else 0.5), abs=0.01)


@steady
@given(speeds, speeds)
def test_the_esf_gap_just_avoids_a_collision(ego, rear):
    gap = required_gap(Rule.ESF_C, TargetLane.SLOWER, ego, rear, 36).gap
    assert least_gap(gap, ego, rear, rear_decel=4.0) == pytest.approx(0, abs=0.01)


@steady
@given(speeds, speeds, st.floats(0, 6), st.floats(0, 1), st.floats(0, 2))
def test_the_room_for_our_own_braking_agrees_with_stepping(ego, rear, decel, share, reaction):
    used = gap_used(ego, decel, share * ego, rear, reaction, 3.7)
    assert least_gap(used, ego, rear, decel, share * ego, reaction, 3.7) == pytest.approx(0, abs=0.05)


@steady
@given(st.floats(2, 150), speeds, st.floats(0, 40), st.floats(0, 6))
def test_the_braking_for_a_lead_just_uses_up_the_room(room, ego, lead, lead_decel):
    needed = braking_needed(room, ego, lead, lead_decel)
    assume(1 < needed < 20)
    assert least_gap(room, lead, ego, lead_decel, rear_decel=needed) == pytest.approx(0, abs=0.05)


def test_the_command_prints_the_gap_and_its_source():
    arguments = ["gap", "--rule", "rmf", "--lane", "shoulder", "--ego-kmh", "36", "--limit-kmh", "130"]
    result = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)
    excess = 40 / 3.6
    assert result["required_gap_m"] == pytest.approx(0.4 * excess + excess**2 / 7.4 + 5, abs=0.001)
    assert "5.1.6.3.6.6.3" in CliRunner().invoke(app, [*arguments, "--rear-kmh", "30"]).stdout
    for bad in ("-1", "nan"):
        error = CliRunner().invoke(app, [*arguments, "--rear-kmh", bad]).exception
        assert isinstance(error, InputError)
        assert "--rear-kmh" in str(error)


def test_a_model_car_at_a_tenth_of_the_speeds_needs_a_tenth_of_the_gap():
    arguments = "gap --profile scale10 --lane shoulder --ego-kmh 3.6 --limit-kmh 13 --json"
    result = json.loads(CliRunner().invoke(app, arguments).stdout)
    excess = 40 / 3.6
    assert result["required_gap_m"] == pytest.approx((0.4 * excess + excess**2 / 7.4 + 5) / 10, abs=0.001)
    assert (result["rear_kmh"], result["a"]) == pytest.approx((7.6, 0.37))
