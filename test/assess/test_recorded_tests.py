"""Recordings from a track: cut into runs, recognised, and judged by the same judges."""

import numpy as np
import pytest
from assessed_runs import good_run
from broken_stacks import KEEP, LONG, OVERRIDE, REPEATED, SCENARIO_A, SCENARIO_B, WARNING

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden_lab.assess.assessment import Request, assess_track_log
from lanewarden_lab.assess.selection import Selection
from lanewarden_lab.assess.trace import Trace
from lanewarden_lab.assess.track_logs import read_track_log


def judged(trace, only=(), rule="rmf"):
    request = Request("car", load_config(overrides={"rmf": {"rule": rule}}), Selection.parse(only), ())
    return assess_track_log(request, trace, "track", [])


def outcomes(results):
    return [(run.procedure, run.status) for run in results.runs]


def status(results, requirement):
    return next(each.status for each in results.requirements if each.id == requirement)


def drift(least=0.1, kmh=72.0, speed=0.5, hertz=100, noise=0.0, flags=("csf",), side="left"):
    """Another maker's car: 3 s straight, an arc of 1.5 s, a free drift, and a correction of 1 s to `least`."""
    t = np.arange(0, 20, 1 / hertz)
    begins = 3.75 + (1.2 - least - speed / 2) / speed
    approach = np.interp(
        t, [3, 4.5, begins, begins + 1.4, begins + 3, begins + 4], [0, speed, speed, -0.4 * speed, -0.4 * speed, 0]
    )
    dtlm = 1.2 - np.concatenate(([0], np.cumsum(approach[1:] + approach[:-1]) / 2 / hertz))
    rng = np.random.default_rng(1)
    columns = {
        f"dtlm_{side}": dtlm + rng.normal(0, noise, len(t)),
        "speed": kmh / 3.6 + rng.normal(0, 3 * noise, len(t)),
    }
    return Trace(t, columns | dict.fromkeys(flags, 1.0 * ((t >= begins) & (t < begins + 4))))


def in_a_row(*traces, pause=0.01):
    starts = np.cumsum([0, *(trace.t[-1] + pause for trace in traces)])
    t = np.concatenate([trace.t + start for trace, start in zip(traces, starts, strict=False)])
    return Trace(t, {name: np.concatenate([trace[name] for trace in traces]) for name in traces[0].columns})


@pytest.mark.parametrize("flags", [("csf",), ()], ids=["with a flag", "DTLM alone"])
@pytest.mark.parametrize(("hertz", "noise"), [(100, 0.0), (100, 0.01), (10, 0.003), (5, 0.0)])
@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ({"least": -0.2}, "passed"),
        ({"least": -0.2, "kmh": 67.5, "speed": 0.2, "side": "right"}, "passed"),
        ({"least": -0.35}, "failed"),
        ({"least": -0.35, "speed": 0.2}, "failed"),
        ({"kmh": 74}, "invalid"),
        ({"speed": 0.35}, "invalid"),
    ],
)
def test_a_lane_keep_test_of_another_system(keys, verdict, hertz, noise, flags):
    results = judged(drift(hertz=hertz, noise=noise, flags=flags, **keys))
    assert outcomes(results) == [("lane-keep", verdict)]
    assert results.verdict == status(results, "LK3") == verdict
    assert status(results, "LK5") in ("not_run", "invalid")


def test_several_runs_in_one_file_and_an_invalid_one_among_valid_ones():
    results = judged(in_a_row(drift(), drift(kmh=75), drift(speed=0.2), pause=60))
    assert [run.status for run in results.runs] == ["passed", "invalid", "passed"]
    assert results.verdict == "passed"


def test_a_recording_that_ends_before_the_car_has_turned_is_invalid():
    assert judged(drift(least=-0.6).between(0, 6.5)).verdict == "invalid"


def test_an_early_warning_and_the_slow_crossing_after_it_are_one_run():
    t = np.arange(0, 16, 0.02)
    columns = {
        "speed": 0 * t + 70 / 3.6,
        "dtlm_left": 0.85 - 0.12 * np.maximum(t - 2, 0),
        "ldw": 1.0 * (abs(t - 4) < 0.5),
    }
    assert outcomes(judged(Trace(t, columns))) == [("departure-warning", "passed")]
    assert outcomes(judged(Trace(t, columns | {"ldw": 1.0 * (t > 12)}))) == [("departure-warning", "failed")]


def test_a_signal_that_drops_out_is_not_judged():
    trace = drift(flags=("csf", "optical"))
    lamp = np.where(abs(trace.t - 7) < 1, np.nan, trace["optical"])
    results = judged(Trace(trace.t, {**trace.columns, "optical": lamp}))
    assert (status(results, "LK3"), status(results, "LK5")) == ("passed", "not_run")


def test_a_flag_names_the_procedure():
    assert outcomes(judged(drift(kmh=90, speed=0.35), ["lane-keep-range"])) == [("lane-keep-range", "passed")]
    with pytest.raises(InputError, match="can be judged as: lane-keep"):
        judged(drift(), ["stop-in-lane"])


def test_a_drive_with_no_test_in_it_is_refused():
    with pytest.raises(InputError, match="holds no test"):
        judged(drift().between(0, 3))


def test_a_flashing_lamp_counts_if_it_is_lit_at_the_end():
    trace = drift(flags=("csf", "optical"))
    began = trace.first(trace.on("csf"))
    for flashes, expected in ((4.3, "passed"), (3.3, "failed")):
        lit = (trace.t >= began) & (trace.t < began + flashes) & ((trace.t - began) % 0.5 < 0.25)
        assert status(judged(Trace(trace.t, {**trace.columns, "optical": 1.0 * lit})), "LK5") == expected


@pytest.mark.parametrize(
    ("run_id", "rule"),
    [
        *((each, "rmf") for each in (KEEP, WARNING, LONG, REPEATED, OVERRIDE, SCENARIO_A, SCENARIO_B)),
        *((each, "rmf") for each in ("lamp-check/stationary", "manual-deactivation/hold-and-restart")),
        ("stop-override/wheel-changing", "rmf"),
        ("esf-c-clear/60kmh", "esf-c"),
    ],
)
@pytest.mark.long
def test_a_simulated_run_is_recognised_as_its_own_procedure(run_id, rule):
    procedure, run = good_run(run_id)
    results = judged(run.trace, rule=rule)
    assert (procedure.name, "passed") in outcomes(results)
    assert "failed" not in {run.status for run in results.runs}


def test_a_stop_with_only_its_lamps_logged_and_late_hazards():
    t = np.arange(0, 20, 0.05)
    columns = {"speed": np.clip(25 - 2.5 * (t - 5), 0, 25), "rmf": 1.0 * (t >= 5), "optical": 1.0 * (t >= 5)}
    for late, expected in ((0.05, "passed"), (1.0, "failed")):
        results = judged(Trace(t, columns | {"hazards": 1.0 * ((t >= 5 + late) & ((t - 5 - late) % 0.7 < 0.35))}))
        assert [status(results, each) for each in ("RM2", "RM12", "RM7")] == [expected, expected, "not_run"]


def test_from_a_spreadsheets_file_to_the_verdict(tmp_path):
    trace = drift(least=-0.35, hertz=20)
    rows = zip(trace.t, 3.6 * trace["speed"], 100 * trace["dtlm_left"], trace["csf"], strict=True)
    lines = ["Time [s];Speed [km/h];DTLM left [cm];LKA active", *(";".join(f"{v:.2f}" for v in row) for row in rows)]
    (tmp_path / "track.csv").write_text("\r\n".join(lines).replace(".", ","), encoding="utf-8-sig")
    (run,) = judged(read_track_log(tmp_path / "track.csv").trace).runs
    (check,) = (check for check in run.checks if not check.passed)
    assert (check.criterion, check.measured) == ("LK3.dtlm", pytest.approx(-0.35, abs=0.005))
