"""Stops in random traffic: `python -m lanewarden_lab.campaigns.stop_traffic --runs 2000 --out DIR`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from statistics import median
from typing import Annotated

import typer
import yaml

from lanewarden.config import load_config
from lanewarden_lab.campaigns.runner import Keys, run_cached
from lanewarden_lab.campaigns.stop_cases import Case, random_case
from lanewarden_lab.campaigns.stop_command import run_command
from lanewarden_lab.campaigns.stop_judge import Judgement, judge
from lanewarden_lab.campaigns.stop_record import record
from lanewarden_lab.sim.road import Road
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.simulation import drive

SHOULDER_SHARE = 0.95  # of the runs with a free shoulder and light or medium traffic

Out = Annotated[Path, typer.Option(help="The folder for results.jsonl. A second call resumes from it.")]
Positive = Annotated[int, typer.Option(min=1)]


def result_of(case: Case, judgement: Judgement) -> Keys:
    return {"density": case.density, "shoulder": case.shoulder, "queue": case.queue} | asdict(judgement)


def run_one(keys: Keys) -> Keys:
    case, config = random_case(keys["seed"]), load_config()
    scenario = make_scenario(case.keys, config)
    road = Road(scenario.road)
    return result_of(case, judge(record(drive(scenario, config), config, road), config, road, case.collapse))


def summarise(seeds: Sequence[int], results: Sequence[Keys]) -> bool:
    """Print the figures, and tell whether the campaign holds."""
    for seed, result in zip(seeds, results, strict=True):
        for finding in result["findings"]:
            print(f"seed {seed}, {finding['t']:.2f} s, {finding['check']}: {finding['detail']}")
    failed = Counter(check for result in results for check in {finding["check"] for finding in result["findings"]})
    print(f"{len(results)} runs, {sum(result['lane_changes'] for result in results)} lane changes")
    print("runs with a finding:", dict(failed) or "none")
    print("run into by another vehicle:", sum(result["hit_by_others"] for result in results))
    print("stopped:", dict(Counter(result["place"] for result in results).most_common()))
    shares = {}
    for name, densities in (("light or medium", ("light", "medium")), ("dense", ("dense",))):
        free = [each["place"] for each in results if each["shoulder"] == "free" and each["density"] in densities]
        shares[name] = free.count("shoulder") / len(free) if free else 1.0
        print(f"free shoulder, {name} traffic: {free.count('shoulder')} of {len(free)} on it ({shares[name]:.1%})")
    free = [each for each in results if each["shoulder"] == "free" and each["density"] != "dense"]
    if queued := [each["place"] for each in free if each["queue"]]:
        print(
            f"of the light or medium runs, with a queue across all lanes: {queued.count('shoulder')} of {len(queued)}"
        )
    durations = [result["duration"] for result in results]
    print(f"time to standstill: median {median(durations):.1f} s, longest {max(durations):.1f} s")
    for key in ("peak_decel", "peak_lateral_accel", "peak_rear_decel", "longest_on_line"):
        print(f"{key}: {max(result[key] for result in results):.2f}")
    for key in ("shortest_indicator", "least_spare_gap"):
        if values := [result[key] for result in results if result[key] is not None]:
            print(f"{key}: {min(values):.2f}")
    return not failed and shares["light or medium"] >= SHOULDER_SHARE


def main(out: Out, runs: Positive = 2000, first_seed: int = 0, jobs: Positive = 1) -> None:
    """Drive and judge the runs. Each one with a finding is saved as a scenario for `lanewarden simulate`."""
    seeds = range(first_seed, first_seed + runs)
    results = run_cached(run_one, [{"seed": seed} for seed in seeds], out / "results.jsonl", jobs)
    for seed, result in zip(seeds, results, strict=True):
        if result["findings"]:
            (out / f"seed-{seed}.yaml").write_text(yaml.safe_dump(random_case(seed).keys, default_flow_style=None))
    raise typer.Exit(0 if summarise(seeds, results) else 1)


if __name__ == "__main__":
    run_command(main)
