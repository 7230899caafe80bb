"""What the benchmark makes of its log."""

import pytest

from lanewarden_lab.measure.speed.figures import Log, path_figures, spread


def test_a_picture_is_answered_only_by_a_command_that_was_computed_from_it():
    log = Log(
        pictures=[1.0, 1.1, 1.2],
        lanes={1.0: 1.005, 1.1: 1.105, 1.2: 1.205},
        with_lines={0.9, 1.0},
        commands=[(1.001, 0.9), (1.012, 1.0), (1.035, 1.0), (1.101, 1.0), (1.23, 1.2), (1.25, 1.2)],
        actuations=[(1.014, 1.0), (1.04, 1.0), (1.24, 1.2)],
    )
    figures = path_figures(log)
    assert figures["camera_to_command_ms"] == {"p50": 12.0, "p99": 30.0, "max": 30.0}
    assert (figures["frames"], figures["frames_dropped"], figures["frames_with_lane"]) == (3, 1, 1)
    assert figures["command_gap_ms"]["max"] == 66.0
    assert (figures["camera_to_actuation_ms"]["max"], figures["actuation_gap_ms"]["max"]) == (40.0, 26.0)
    assert figures["gate_jitter_ms"] == {"p50": 3.0, "p99": 46.0, "max": 46.0}


def test_a_stack_that_answers_nothing_has_no_latency_and_drops_all():
    figures = path_figures(Log(pictures=[1.0, 1.1], commands=[(1.05, None)]))
    assert figures["camera_to_command_ms"] == {"p50": None, "p99": None, "max": None}
    assert figures["frames_dropped"] == 2


def test_the_99th_percentile_leaves_out_one_in_a_hundred():
    assert spread(ms / 1000 for ms in range(1, 201)) == pytest.approx({"p50": 100, "p99": 198, "max": 200})
