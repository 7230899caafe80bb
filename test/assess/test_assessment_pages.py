"""report.html and documentation.html, as files and in a browser."""

import html
import re
from dataclasses import replace
from pathlib import Path

import pytest

from lanewarden.config import change_config, load_config
from lanewarden.fault_table import SINGLE_FAULTS
from lanewarden_lab.assess.catalogue import OPEN, REQUIREMENTS
from lanewarden_lab.assess.documentation import hazards, system, variables, write_documentation
from lanewarden_lab.assess.model import EXCUSED, Criterion, config_check
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.report import wording, write_report
from lanewarden_lab.assess.report.heat_maps import heat_maps
from lanewarden_lab.assess.report.rows import governing
from lanewarden_lab.assess.results import (
    CriterionResult,
    Identity,
    ProcedureResult,
    RequirementResult,
    Results,
    RunResult,
    Series,
)
from lanewarden_ros.node_list import NODE_CLASSES
from tools.browser import find_chromium, open_page

MARKUP = "</script><img src=x onerror='window.injected = 1'>"
LAW = Criterion("LK3.dtlm", "Least DTLM", "ELKS 8.3.3.2", "regulation", ">=", -0.3, "m")
OURS = Criterion("LK3.inside", "Least DTLM", "", "ours", ">=", 0.0, "m")
VALID = Criterion("valid.speed", "Speed error", "ELKS 8.3.3.1", "validity", "<=", 1.0, "km/h")
PROCEDURE = ProcedureResult("keep", "Keep", "ELKS 8.3.3", MARKUP, "failed", "", ("kmh", "drift"), [LAW, OURS, VALID])


def run(name, dtlm, error=0.0, **params):
    checks = [LAW.check(dtlm, 2.0), OURS.check(dtlm, 2.0), VALID.check(error)]
    status = "invalid" if not checks[2].passed else "passed" if checks[1].passed else "failed"
    series = {"dtlm_left": Series([0, 2, 4], [0.8, dtlm, None]), "csf": Series([0, 1, 3, 4], [0, 1, 0, 0])}
    command = f"lanewarden assess --only keep/{name}"
    return RunResult(f"keep/{name}", "keep", status, "ideal", params, checks, [], command, series, [(1, MARKUP)], 4, 80)


RUNS = [
    run("a", 0.25, kmh=70, drift=0.2),
    run("b", 0.125, kmh=70, drift=0.2),
    run("wild", -2.0, error=5, kmh=70, drift=0.2),
    run("late & far #1", -0.42, kmh=130, drift=0.5, fault=SINGLE_FAULTS[0].id),
    run("slow", 0.3, error=5, kmh=130, drift=0.2),
]


def results_of(runs, config):
    worst = RUNS[3]
    criteria = [
        CriterionResult(each, "failed", check, worst.id, 3, 1, 2)
        for each, check in zip((LAW, OURS), worst.checks, strict=False)
    ]
    statuses = {"LK3": "failed", "SD1": "documented", "LK16": "not_fitted", "LK8": "not_applicable"}
    requirements = [
        RequirementResult(
            *(key, each.group, each.title, each.paragraph, statuses.get(key, "not_run"), ""),
            documented_in=key if each.documented else None,
            criteria=criteria if key == "LK3" else [],
        )
        for key, each in REQUIREMENTS.items()
    ]
    return Results(
        verdict="failed",
        scope="selection",
        source=None,
        command="lanewarden assess",
        created="2026-01-02T03:04:05+00:00",
        notes=[MARKUP],
        identity=Identity("9.8.7", "c0de" * 16, "ab12" * 16, "car", config.model_dump(mode="json")),
        requirements=requirements,
        procedures=[PROCEDURE],
        runs=runs,
    )


def write_pages(folder, runs=RUNS, **overrides):
    config = change_config(load_config(), overrides)
    results = results_of(runs, config)
    write_report(folder, results)
    write_documentation(folder, results, config)
    return [(folder / name).read_text(encoding="utf-8") for name in ("report.html", "documentation.html")]


def words(page, start="<body>", end="</footer>"):
    part = page[page.index(start) :]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", part[: part.index(end)])).split())


def test_the_verdict_comes_first_and_each_requirement_stands_under_its_own_heading(tmp_path):
    report, _ = write_pages(tmp_path)
    assert "Failed 1 of 1 tested requirement is not met: LK3. Runs 5" in words(report, end="</header>")
    assert "Simulation is not approval" in words(report)
    assert "Annex 8 3.1.3 ≥ −0.3 m −0.42 m −0.12 m Failed" in words(report, '<tbody id="LK3"', "</tr>")
    for status, key in (("documented", "SD1"), ("not_fitted", "LK16"), ("not_applicable", "LK8")):
        assert re.findall(r'<tr id="(\w+)"', report.split(f'<h2 id="{status}">')[1].split("<h2")[0]) == [key]
    assert all(text in report for text in ("9.8.7", "ab12" * 16, "wheelbase: 2.7"))


def test_every_link_leads_somewhere_and_nothing_is_fetched(tmp_path):
    pages = dict(zip(("report.html", "documentation.html"), write_pages(tmp_path), strict=True))
    for name, page in pages.items():
        assert not re.search(r'(src|href)="(https?:)?//', page)
        for file, anchor in re.findall(r'href="([\w.]*)#([^"=]+)"', page):
            assert f'id="{anchor}"' in pages[file or name], anchor
    assert all(f'id="{key}"' in pages["documentation.html"] for key, each in REQUIREMENTS.items() if each.documented)


def test_a_heat_map_holds_the_worst_valid_run_and_never_shows_an_invalid_one_as_passed():
    cells = heat_maps(PROCEDURE, RUNS)[0].cells
    assert (cells[70, 0.2].run.id, cells[70, 0.2].runs) == ("keep/b", 2)
    assert cells[130, 0.2].check is None
    assert not cells[130, 0.5].check.passed
    assert [each.criterion for each in heat_maps(PROCEDURE, [*RUNS[:2], run("c", 0.2, kmh=90, drift=0.2)])] == [LAW]


def test_a_row_shows_a_failure_before_the_regulations_figure():
    def shown(dtlm):
        checks = {each: each.check(dtlm) for each in (OURS, LAW)}
        criteria = [
            CriterionResult(each, "passed" if check.passed else "failed", check, "", 1, 0, 0)
            for each, check in checks.items()
        ]
        return governing(RequirementResult("LK3", "", "", "", "passed", "", None, criteria)).criterion

    assert (shown(0.1), shown(-0.1)) == (LAW, OURS)


@pytest.mark.parametrize(("value", "text"), [(-0.0002, "−0.0002"), (0.0, "0"), (120.0, "120"), (2.5, "2.5")])
def test_a_small_miss_never_reads_as_zero(value, text):
    assert wording.figure(value) == text


@pytest.mark.skipif(find_chromium() is None, reason="needs Chromium")
def test_in_a_browser_a_click_opens_a_run_among_1500_with_its_command_and_the_pages_print(tmp_path):
    many = [replace(RUNS[0], id=f"keep/{number}") for number in range(1500)]
    write_pages(tmp_path, RUNS + many)
    assert (tmp_path / "report.html").stat().st_size < 300_000
    with open_page(tmp_path / "report.html", (1240, 900)) as page:
        page.evaluate("ready")
        assert page.evaluate("all('.squares a').length") == 1505
        assert page.evaluate("all('figure .plot circle').length") == 1
        page.evaluate("all('#LK3 .lead a')[0].click()")
        page.wait_for("byId('run').open")
        assert page.evaluate("byId('run-command').textContent") == RUNS[3].command
        assert "−0.42 m" in page.evaluate("all('#run-checks .chosen')[0].textContent")
        assert MARKUP in page.evaluate("byId('run-events').textContent")
        page.evaluate("byId('next').click()")
        page.wait_for("byId('run-status').textContent === 'invalid'")
        page.evaluate("byId('close').click()")
        page.wait_for("location.hash === '#closed'")
        assert page.evaluate("window.injected") is None
        assert page.pdf().startswith(b"%PDF")

        page.call("Page.navigate", url=(tmp_path / "documentation.html").as_uri())
        page.wait_for("document.querySelector('#parameters')")
        assert page.evaluate("window.injected") is None
        assert page.errors == []


def test_the_documentation_leaves_out_no_signal_node_or_fault(tmp_path):
    config = load_config()
    assert [each for each in (*variables.inputs(config), *variables.outputs(config)) if not all(each)] == []
    assert system.PURPOSES.keys() == NODE_CLASSES.keys()
    assert len(system.deactivations()) == 5
    assert list(system.other_systems(config)) == ["status.esc_active", "status.aebs_active", "status.other_steering"]
    _, documentation = write_pages(tmp_path)
    first, second = (words(documentation, f'<tr id="fault-{fault.id}"', "</tr>") for fault in SINGLE_FAULTS[:2])
    assert first.endswith("Failed 0 of 1 passed")
    assert second.endswith("Not run")
    assert all(fault.reaction in words(documentation) for fault in SINGLE_FAULTS)


def test_the_documentation_follows_the_config(tmp_path):
    keys = {
        "rmf": {"rear_range": 222},
        "driver": {"warn_after": 12},
        "esf": {"obstacles": False},
        "live": {"enabled": True},
    }
    usual, changed = (words(write_pages(tmp_path, **each)[1], end='<h2 id="parameters"') for each in ({}, keys))
    for text in ("Rear 222 m", "pedal input 8.0 s 12.0 s 17.2 s", "blocks the lane. Not fitted", "It commands nothing"):
        assert text in changed
        assert text not in usual


def test_the_first_screen_counts_the_excused_runs_and_says_what_stays_open(tmp_path):
    excused = replace(RUNS[0], checks=[LAW.check(0.25, 2.0, f"{EXCUSED}a lorry fell from the sky")])
    results = replace(results_of([excused, *RUNS[1:]], load_config()), open=list(OPEN))
    write_report(tmp_path, results)
    first_screen = words((tmp_path / "report.html").read_text(encoding="utf-8"), end="<nav>")
    assert "Excused runs 1" in first_screen and "avoided the mishap: keep/a ." in first_screen
    assert "Annex 6" in first_screen and "R130" in first_screen and "not been validated" in first_screen
    assert "tolerated" not in first_screen


def test_a_check_of_the_config_is_marked_and_never_stands_for_a_test():
    declared = config_check("LK3.range", "Range", "ELKS 1", "m")
    criteria = [
        CriterionResult(each, "passed", check, "keep/a", 1, 0, 0)
        for each, check in ((declared, declared.check(100.1, limit=100)), (LAW, LAW.check(0.5)))
    ]
    assert governing(RequirementResult("LK3", "", "", "", "passed", "", None, criteria)).criterion == LAW


def test_each_hazard_names_tests_that_exist_and_each_procedure_covers_a_hazard():
    rows = (*hazards.HAZARDS, *hazards.INTERACTIONS)
    assert all(row.procedures for row in rows)
    assert {name for row in rows for name in row.procedures} == set(all_procedures())
    for file, name in (test.split("::") for row in rows for test in row.tests):
        assert f"def {name}(" in (Path(__file__).parents[1] / file).read_text(encoding="utf-8")
