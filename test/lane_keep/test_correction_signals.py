"""UN R79 5.1.6.1.1 and 5.1.6.1.2: each timer at its limit and one cycle past it."""

from itertools import groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lanewarden.config import load_config
from lanewarden.elks.correction_signals import CorrectionSignals
from lanewarden.signals import DriverEstimate

CAR, COACH = load_config(), load_config("coach")


def play(config, *stretches):
    """Each stretch is (cycles, correcting) or (cycles, correcting, steers). Returns (correcting, optical, sound)."""
    signals, rows = CorrectionSignals(config), []
    for cycles, correcting, *steers in stretches:
        for _ in range(cycles):
            now = 1.7e9 + len(rows) / 50
            signals.update(now, correcting, DriverEstimate(steered_at=now if any(steers) else None))
            rows.append((correcting, signals.optical, signals.sound))
    return rows


def spans(rows, column):
    """(first cycle, length) of each stretch in which the column is true."""
    groups = [list(group) for on, group in groupby(range(len(rows)), lambda index: rows[index][column]) if on]
    return [(group[0], len(group)) for group in groups]


@pytest.mark.parametrize(("cycles", "lit"), [(1, 50), (49, 50), (50, 50), (51, 51), (200, 200)])
def test_the_optical_signal_lasts_the_correction_and_at_least_a_second(cycles, lit):
    assert spans(play(CAR, (5, False), (cycles, True), (100, False)), 1) == [(5, lit)]


@pytest.mark.parametrize(
    ("category", "limit"), [("M1", 500), ("N1", 500), ("M2", 1500), ("M3", 1500), ("N2", 1500), ("N3", 1500)]
)
def test_a_long_correction_sounds_from_its_limit_to_its_end(category, limit):
    config = load_config(overrides={"vehicle": {"category": category}})
    assert spans(play(config, (limit - 1, True), (50, False)), 2) == []
    assert spans(play(config, (limit, True), (50, False)), 2) == [(limit - 1, 1)]
    assert spans(play(config, (limit + 200, True), (50, False)), 2) == [(limit - 1, 201)]


@pytest.mark.parametrize(("apart", "sounds"), [(9000, True), (9001, False)])
def test_the_second_correction_sounds_within_180_s(apart, sounds):
    rows = play(CAR, (100, True), (apart - 100, False), (100, True), (100, False))
    assert spans(rows, 2) == ([(apart, 100)] if sounds else [])


def test_each_later_sound_is_ten_seconds_longer():
    rows = play(CAR, *[(150, True), (1700, False)] * 4)
    assert spans(rows, 2) == [(1850, 150), (3700, 651), (5550, 1152)]


@pytest.mark.parametrize(("cycle", "answered"), [(19, False), (21, True), (90, True)])
def test_steering_in_answer_to_a_correction_starts_the_count_again(cycle, answered):
    rows = play(CAR, (cycle, True), (1, True, True), (10, True), (500, False), (100, True))
    assert bool(spans(rows, 2)) != answered


def test_steering_between_corrections_does_not():
    assert spans(play(CAR, (100, True), (500, False, True), (100, True)), 2) == [(600, 100)]


@pytest.mark.parametrize(("limp_from", "sound"), [(1000, []), (20, [(720, 80)])])
def test_a_correction_that_begins_under_a_steering_hand_is_a_repeated_one_only_if_the_wheel_goes_limp(limp_from, sound):
    signals, rows = CorrectionSignals(CAR), []
    for cycle in range(900):
        correcting, second = cycle < 100 or 600 <= cycle < 800, cycle >= 600
        driver = DriverEstimate(limp_for=max(0, cycle - 600 - limp_from) / 50)
        signals.update(cycle / 50, correcting, driver, steered=second)
        rows.append((correcting, signals.optical, signals.sound))
    assert spans(rows, 2) == sound


@settings(max_examples=120, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 700), st.integers(1, 4000)), min_size=1, max_size=6), st.booleans())
def test_the_rules_hold_for_any_sequence_of_corrections(lengths, heavy):
    stretches = [stretch for on, off in lengths for stretch in ((on, True), (off, False))]
    rows = play(COACH if heavy else CAR, *stretches, (4500, False))
    corrections, sounds = spans(rows, 0), spans(rows, 2)
    previous = 0
    for number, (start, length) in enumerate(corrections):
        assert all(row[1] for row in rows[start : start + max(length, 50)])
        assert all(row[2] for row in rows[start + (1500 if heavy else 500) : start + length])
        earlier = sum(start - other <= 9000 for other, _ in corrections[:number])
        if earlier >= 1:
            assert all(row[2] for row in rows[start : start + length])
        if earlier >= 2:
            assert all(row[2] for row in rows[start : start + previous + 500])
        previous = max(length, previous + 500 if earlier >= 2 else 0) if earlier else 0
    if len(corrections) == 1 and corrections[0][1] < 499:
        assert sounds == []
    assert not rows[-1][1] and not rows[-1][2]
