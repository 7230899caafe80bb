"""`lanewarden search`: families, the margin, and a hunt for faults that were put into the stack."""

import json
import subprocess
import sys

import pytest

from lanewarden.config import change_config, load_config
from lanewarden.errors import InputError
from lanewarden_lab.search.family import Family, families
from lanewarden_lab.search.hunt import BATCH, GUIDED_BATCHES, RANDOM_BATCHES, Hunt
from lanewarden_lab.search.margin import Finding
from lanewarden_lab.search.searching import hunt
from lanewarden_lab.search.trials import Proving
from lanewarden_lab.sim.scenario import load_scenario, make_scenario

UNGUARDED = {"guard": {"enabled": False}}
COLLAPSE = {"duration": 8, "driver": [{"at": 1, "unresponsive": True}]}


def family_of(tmp_path, text):
    (tmp_path / "mine.yaml").write_text(text)
    return Family(tmp_path / "mine.yaml")


def proving(tmp_path, keys=None):
    return Proving(change_config(load_config(), keys or {}), "ideal", tmp_path / "runs.jsonl", 1)


@pytest.mark.parametrize("written", ["[60, 130]", "{min: 60, max: 130}", "60..130", "60 to 130"])
def test_a_range_may_be_written_in_several_ways(tmp_path, written):
    family = family_of(tmp_path, f"duration: 5\nego:\n  speed_kmh: {written}")
    assert [family.draw([share])[0]["ego"]["speed_kmh"] for share in (0, 0.5, 1)] == [60, 95, 130]


def test_the_schema_tells_a_range_from_a_list_and_a_count_from_a_number(tmp_path):
    family = family_of(
        tmp_path, "duration: 5\nsensors: {size: [640, 360]}\nroad: {lanes: [1, 3], exits: [100, [200, 300]]}"
    )
    assert [each.name for each in family.parameters] == ["road.lanes", "road.exits[1]"]
    assert [family.draw([share, 0])[0]["road"]["lanes"] for share in (0, 0.34, 0.66, 1)] == [1, 2, 2, 3]


def test_a_choice_may_hold_ranges_or_nothing(tmp_path):
    family = family_of(tmp_path, "duration: 5\ntraffic: [{one_of: [null, {gap: [10, 20]}]}]")
    assert [family.draw([share, 1])[0]["traffic"] for share in (0, 1)] == [[], [{"gap": 20}]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("duration: 5", "has no range to search"),
        ("duration: [9, 5]", "the range of 'duration' should be two numbers, the lower one first"),
        ("duration: [a, 5]", "should be two numbers"),
        ("duration: [1, 2]\nego: {sped_kmh: 5}", "did you mean 'speed_kmh'"),
    ],
)
def test_a_bad_family_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        hunt([family_of(tmp_path, text)], proving(tmp_path), 0, 1, 0, print)


@pytest.mark.parametrize("family", families(None, ()), ids=lambda family: family.name)
def test_a_shipped_family_is_valid_at_both_ends_of_its_ranges(family):
    for share in (0, 1):
        assert make_scenario(family.draw([share] * len(family.parameters))[0], load_config()).duration


def test_the_optimiser_closes_in_on_a_hole_that_random_draws_miss(tmp_path):
    seeking = Hunt(family_of(tmp_path, "duration: [1, 101]\nego: {speed_kmh: [0, 100], offset: [0, 100]}"), 0)

    def margin(keys):
        return abs(keys["duration"] - 70) + abs(keys["ego"]["speed_kmh"] - 20) + abs(keys["ego"]["offset"] - 50)

    for _ in range(RANDOM_BATCHES + GUIDED_BATCHES):
        seeking.tell([Finding(margin(keys)) for keys in seeking.ask()])
    margins = [trial.finding.margin for trial in seeking.trials]
    assert min(margins) < min(margins[: RANDOM_BATCHES * BATCH]) / 2


@pytest.mark.parametrize(
    ("config", "keys", "kind"),
    [
        (UNGUARDED, {"traffic": [{"gap": 150, "speed_kmh": 0}]}, "contact with a vehicle ahead with nobody in charge"),
        (
            UNGUARDED,
            {"road": {"lanes": 1, "radius": -100}, "ego": {"speed_kmh": 40}},
            "a tyre off the paving with nobody in charge",
        ),
        ({"driver": {"enabled": False}}, {"duration": 22}, "no stop begins"),
        (
            {"driver": {"warning_time": 5}},
            {"duration": 15, "driver": [], "ego": {"hand_torque_factor": 0.05}, "sensors": {"noise": 0}},
            "for an attentive driver",
        ),
    ],
    ids=["contact", "off the road", "no stop", "needless"],
)
def test_each_kind_of_failure_has_a_negative_margin(tmp_path, config, keys, kind):
    (finding,) = proving(tmp_path, config).drive([COLLAPSE | keys])
    assert finding.margin < 0 and kind in finding.kind


def test_a_narrower_road_gives_less_margin_and_a_hopeless_drive_none(tmp_path):
    sudden = {
        "traffic": [{"lane": lane, "gap": 25, "speed_kmh": 0, "kind": "lorry"} for lane in (0, 1, 2)],
        "driver": [{"at": 0, "unresponsive": True}],
    }
    narrow, wide, hopeless = proving(tmp_path).drive(
        [*(COLLAPSE | {"road": {"shoulder": width, "lane_width": 3}} for width in (0, 1)), COLLAPSE | sudden]
    )
    assert 0 < narrow.margin < wide.margin
    assert hopeless.margin > 0 and hopeless.kind == "no braking or steering would have helped"


def test_a_fault_is_found_shrunk_and_drawn_and_the_search_resumes(tmp_path):
    (tmp_path / "config.yaml").write_text("guard: {enabled: false}")
    (tmp_path / "<b>.yaml").write_text(
        "duration: 6\nroad: {lanes: 1, radius: [-150, -100], roughness: [0, 0.01]}\nego: {speed_kmh: 40}\n"
        "driver: [{at: 1, unresponsive: true}]"
    )
    command = [sys.executable, "-m", "lanewarden_lab", "search", "<b>.yaml", "--config", "config.yaml"]
    command += ["--runs", "10", "--jobs", "1", "--out", "out"]
    first = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert first.returncode == 1 and "Found: a tyre off the paving" in first.stderr
    (kind,) = json.loads((tmp_path / "out/search.json").read_text())["kinds"]
    shrunk = load_scenario(tmp_path / "out" / kind["scenarios"][0]["file"], load_config())
    assert shrunk.road.radius and not shrunk.road.roughness
    page = (tmp_path / "out/report.html").read_text()
    assert page.count("<circle") == 10 and "&lt;b&gt;" in page

    driven = (tmp_path / "out/runs.jsonl").read_text().split()
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout == first.stdout
    assert (tmp_path / "out/runs.jsonl").read_text().split() == driven
