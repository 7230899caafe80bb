"""`lanewarden assess` as a user calls it: its files, its exit status, resuming, and a cluster."""

import json
import re
import shlex
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest

from lanewarden.config import load_config
from lanewarden.errors import InputError
from lanewarden_lab.assess import jobs
from lanewarden_lab.assess.assessment import Request, assess_stack
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.selection import Selection, exclusion

IDS = [f"{group}{n}" for group, last in (("LK", 19), ("RM", 14), ("ES", 5), ("SD", 5)) for n in range(1, last + 1)]
COMMAND = [sys.executable, "-m", "lanewarden_lab", "assess"]
SOME_RUNS = ["--only", "automatic-deactivation,timing", "--sensors", "ideal"]


def assess(*arguments, cwd=None):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, cwd=cwd, timeout=600)


def results(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def statuses(folder):
    return {each["id"]: each["status"] for each in results(folder)["requirements"]}


def stored(folder):
    store = folder / "runs.jsonl"
    return len(re.findall(r"^\[.*\]\n", store.read_text(encoding="utf-8"), re.MULTILINE)) if store.exists() else 0


def wait_for_runs(folder, count, process):
    while stored(folder) < count:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)


def in_process(tmp_path, only, keys=None, profile="car"):
    request = Request(profile, load_config(profile, overrides=keys), Selection.parse([only]), ())
    return assess_stack(request, False, "ideal", tmp_path / "runs.jsonl", 1)


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    out = tmp_path_factory.mktemp("local")
    done = assess(*SOME_RUNS, "--jobs", 1, "--out", out)
    assert done.returncode == 0, done.stdout + done.stderr
    return out


def test_every_requirement_is_listed_and_only_the_tested_ones_pass(local):
    assert list(statuses(local)) == IDS
    assert {key for key, status in statuses(local).items() if status == "passed"} == {"LK12", "LK14"}
    assert all(each["paragraph"] for each in results(local)["requirements"])
    assert (results(local)["format_version"], results(local)["verdict"]) == (1, "passed")
    assert (local / "report.html").stat().st_size and (local / "documentation.html").stat().st_size
    cases = ElementTree.parse(local / "junit.xml").findall(".//testcase")
    assert {case.get("classname") for case in cases} == set(IDS)
    assert {case.get("classname") for case in cases if case.find("skipped") is None} == {"LK12", "LK14"}


def test_a_failure_gives_status_1_its_paragraph_and_a_command_that_repeats_it(tmp_path):
    (tmp_path / "my car.yaml").write_text("lane_keep: {min_speed_kmh: 70}\n")
    done = assess("--only", "speed-range/65*", "--config", "my car.yaml", "--jobs", 1, "--out", "first", cwd=tmp_path)
    assert done.returncode == 1
    assert "R79-05 5.1.6.1.5" in done.stdout and "Verdict: failed" in done.stdout
    command = ElementTree.parse(tmp_path / "first" / "junit.xml").find(".//failure").text.splitlines()[0]
    assert assess(*shlex.split(command)[2:], cwd=tmp_path).returncode == 1
    (again,) = results(tmp_path / "out" / "run")["runs"]
    assert again in results(tmp_path / "first")["runs"]


def test_a_killed_campaign_resumes_with_no_finished_run_lost(local, tmp_path):
    with subprocess.Popen([*COMMAND, *SOME_RUNS, "--jobs", "2", "--out", tmp_path], stderr=subprocess.PIPE) as first:
        wait_for_runs(tmp_path, 3, first)
        first.send_signal(signal.SIGKILL)
        first.stderr.read()  # ends once the workers, which share the pipe, have gone too
    kept = stored(tmp_path)
    with (tmp_path / "runs.jsonl").open("a") as store:
        store.write('["cut off')
    again = assess(*SOME_RUNS, "--jobs", 1, "--out", tmp_path)
    assert f"{kept} are kept from before" in again.stderr
    assert stored(tmp_path) == 14
    assert results(tmp_path)["runs"] == results(local)["runs"]


def test_a_result_is_reused_only_for_the_same_config_and_code(tmp_path, monkeypatch):
    for _ in range(2):
        in_process(tmp_path, "lamp-check")
    assert stored(tmp_path) == 1
    in_process(tmp_path, "lamp-check", {"vehicle": {"mass": 1600}})
    assert stored(tmp_path) == 2
    monkeypatch.setattr("lanewarden_lab.assess.identity.code_digest", lambda: "edited")
    in_process(tmp_path, "lamp-check")
    assert stored(tmp_path) == 3


def test_a_run_that_crashes_is_invalid_and_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "run_case", lambda *_: 1 / 0)
    outcome = in_process(tmp_path, "lamp-check")
    assert (outcome.verdict, stored(tmp_path)) == ("invalid", 0)
    assert "ZeroDivisionError" in outcome.runs[0].events[0][1]


def test_an_invalid_run_never_passes(tmp_path, monkeypatch):
    """A test driver who is 2 km/h too fast."""
    monkeypatch.setattr("lanewarden_lab.sim.vehicle.ego.KMH", 74 / 72 / 3.6)
    outcome = in_process(tmp_path, "lane-keep/72kmh-0.5-left-solid-empty")
    assert outcome.verdict == outcome.runs[0].status == "invalid"
    assert "passed" not in {each.status for each in outcome.requirements}


def test_a_cluster_survives_a_killed_worker_and_equals_the_local_result(local, tmp_path):
    distributed = pytest.importorskip("distributed")
    scheduler = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=0, processes=True, **scheduler) as cluster,
        distributed.Client(cluster) as client,
    ):
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        worker += ["--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        workers = {
            name: subprocess.Popen([*worker, "--name", name, "--local-directory", tmp_path], stderr=subprocess.DEVNULL)
            for name in ("doomed", "spared")
        }
        try:
            client.wait_for_workers(2, timeout=300)
            (doomed,) = (key for key, each in client.scheduler_info()["workers"].items() if each["name"] == "doomed")
            command = [*COMMAND, *SOME_RUNS, "--cluster", cluster.scheduler_address, "--out", tmp_path / "out"]
            with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as run:
                while not client.processing()[doomed]:
                    assert run.poll() is None, run.stderr.read()
                    time.sleep(0.02)
                workers["doomed"].kill()
                errors = run.stderr.read()
            assert run.returncode == 0, errors
            assert doomed not in client.scheduler_info()["workers"]
        finally:
            for each in workers.values():
                each.kill()
                each.wait()
    for part in ("runs", "requirements", "identity", "verdict"):
        assert results(tmp_path / "out")[part] == results(local)[part]


@pytest.mark.parametrize(
    ("keys", "unfitted"),
    [
        ({"lane_keep": {"warn": False}}, "LK1,LK2"),
        ({"lane_keep": {"correct": False}}, "LK3,LK5,LK6,LK7,LK9,LK15"),
        ({"rmf": {"enabled": False}}, "RM,ES4"),
        ({"rmf": {"change_lanes": False}}, "RM5,RM6,RM7,RM8,RM9,RM10"),
    ],
)
def test_what_the_config_switches_off_is_not_fitted(tmp_path, keys, unfitted):
    outcome = in_process(tmp_path, unfitted, keys)
    asked = Selection.parse([unfitted]).requirements
    assert {each.status for each in outcome.requirements if each.id in asked} == {"not_fitted"}
    assert (outcome.verdict, outcome.runs) == ("not_applicable", [])


def test_the_regulations_do_not_apply_to_a_model_car(tmp_path):
    done = assess("--profile", "scale10", "--out", tmp_path)
    assert done.returncode == 0
    assert set(statuses(tmp_path).values()) == {"not_applicable"}


@pytest.mark.parametrize("profile", ["car", "coach"])
def test_run_names_are_unique_and_quick_touches_every_procedure(profile):
    config = load_config(profile)
    jobs = Selection().jobs(config, False, "mixed")
    assert len({job.id.lower() for job in jobs}) == len(jobs)
    fitted = {name for name, procedure in all_procedures().items() if not exclusion(procedure, config)}
    assert {job.procedure for job in Selection().jobs(config, True, "mixed")} == fitted
    needs_the_camera = {"day-and-night", "worn-paint", "rain", "glare"}
    assert {job.procedure for job in Selection().jobs(config, True, "ideal")} == fitted - needs_the_camera


@pytest.mark.parametrize(
    ("only", "cause"),
    [("LK33", "did you mean LK3"), ("lane-kep", "did you mean lane-keep"), (",", "needs a"), ("timing/x", "no run")],
)
def test_an_unknown_selection_is_refused(tmp_path, only, cause):
    with pytest.raises(InputError, match=cause):
        in_process(tmp_path, only)


@pytest.mark.parametrize("name", ["results.json", "runs.jsonl"])
def test_a_users_file_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine\n")
    done = assess("--only", "lamp-check", "--out", tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert (tmp_path / name).read_text() == "mine\n"
